// Draws a state on two canvases, so that a slider repaints only the upper one, and asks for the tiles that takes.
import { type Box, grow, intersect, wholeBox } from '../../../core/raster/box.js';
import { apiUrl } from './api.js';
import { paintTile } from './backdrop.js';
import { type Grid, LINES_FROM, paintField } from './contours.js';
import { byId, clamp } from './dom.js';
import { type Cut, threshold } from './field.js';
import { NUMBERS_FROM, outlinePart, ringPixel, writeLevels } from './marks.js';
import { type Description, reducedShape, TILE, type TileKey, topReduction } from './protocol.js';
import type { State, View } from './state.js';
import { createTileStore, type Tile, tilesOver } from './tiles.js';

/** What the panels add to the picture. */
interface Extras {
  chosen?: Cut['chosen'];
  part?: Box;
}

/** Draws what is at hand, and says how many tiles are still to come. */
type Scene = (state: State, view: View, extras: Extras) => number;

/** A cell is never drawn smaller than this, in the pixels of whatever shows it. */
const SMALLEST_CELL = 0.75;

/** One frame's geometry. */
class Sight {
  constructor(
    readonly about: Description,
    readonly state: State,
    readonly screen: { width: number; height: number },
    readonly pixels: Grid,
  ) {}

  reductionFor(scale: number): number {
    return clamp(Math.ceil(Math.log2(SMALLEST_CELL / scale)), 0, topReduction(this.about.image));
  }

  grid(reduction: number): Grid {
    return { ...this.pixels, size: this.pixels.size * 2 ** reduction };
  }

  /** The cells in view, and the one before them, whose edges reach into it. */
  cells(reduction: number): Box {
    const { left, top, size } = this.grid(reduction);
    const shape = reducedShape(this.about.image, reduction);
    const [x, y] = [Math.floor(-left / size), Math.floor(-top / size)];
    const width = Math.ceil((this.screen.width - left) / size) - x;
    const height = Math.ceil((this.screen.height - top) / size) - y;
    return { ...grow(intersect({ x, y, z: 0, width, height, depth: 1 }, wholeBox(shape)), 1, shape), z: this.state.z };
  }

  keys(layers: string[], reduction: number): TileKey[] {
    const { z, frame } = this.state;
    return layers.flatMap((layer) => tilesOver(this.cells(reduction), { layer, reduction, z, frame }));
  }
}

export function createScene(
  about: Description,
  preview: HTMLImageElement,
  redraw: () => void,
  onError: (error: Error) => void,
): Scene {
  const [below, above] = ['backdrop', 'overlay'].map(
    (id) => byId<HTMLCanvasElement>(id).getContext('2d') as CanvasRenderingContext2D,
  );
  const store = createTileStore(about, redraw, onError);
  const atHand = (keys: TileKey[]): [TileKey, Tile][] =>
    keys.map((key) => [key, store.get(key)]).filter((pair): pair is [TileKey, Tile] => pair[1] !== undefined);
  const complete = (keys: TileKey[]): boolean => keys.every((key) => store.get(key));

  preview.onload = redraw;
  if (about.preview) preview.src ||= apiUrl('preview');

  let painted = { place: '', content: '' };
  let drawn = false;

  function drawBackdrop(sight: Sight, reduction: number): void {
    const { state, pixels, screen } = sight;
    const layers = state.backdrop === 'none' ? [] : [state.backdrop];
    const whole = complete(sight.keys(layers, reduction));
    // Until the right tiles come, finer and then ever coarser ones stand in, and under them all the preview.
    const others = Array.from({ length: topReduction(about.image) - reduction }, (_, step) => reduction + step + 1);
    const order = whole ? [reduction] : [...others.reverse(), Math.max(0, reduction - 1), reduction];
    const tiles = atHand(order.flatMap((each) => sight.keys(layers, each)));
    const place = JSON.stringify([pixels, screen]);
    const content = JSON.stringify([layers, tiles.map(([key]) => key), preview.naturalWidth]);
    if (place === painted.place && content === painted.content) return;
    // The last slice stays up while the next one loads, so that going through a stack does not flicker.
    const stays = place === painted.place && !whole && drawn;
    painted = { place, content };

    const { width, height } = about.image;
    const image = [pixels.left, pixels.top, width * pixels.size, height * pixels.size] as const;
    below.save();
    if (!stays) below.clearRect(0, 0, screen.width, screen.height);
    below.beginPath();
    below.rect(...image);
    below.clip();
    if (!stays) below.fill();
    const previewed = state.frame === 0 && state.z === about.image.depth >> 1;
    const previewShows = previewed && !whole && !stays && preview.naturalWidth > 0;
    if (previewShows) below.drawImage(preview, ...image);
    below.imageSmoothingEnabled = pixels.size < 2 * pixels.density;
    for (const [key, tile] of tiles) paintTile(below, tile, sight.grid(key.reduction), about.maps[key.layer]);
    below.restore();
    if (whole && !drawn) performance.mark('picture');
    drawn ||= whole;
  }

  function drawOverlay(sight: Sight, layers: string[], wanted: number, { chosen, part }: Extras): void {
    const { state, pixels, screen } = sight;
    const near = [wanted, wanted + 1, wanted - 1].filter((each) => each >= 0);
    const reduction = near.find((each) => complete(sight.keys(layers, each))) ?? wanted;
    const cells = sight.cells(reduction);
    const cut = { limits: state.limits, directions: about.connectivity === 8 ? 4 : 2, chosen };
    const field = threshold(cells, cut, atHand(sight.keys(chosen ? [...layers, chosen.layer] : layers, reduction)));
    const lines = reduction === 0 && pixels.size >= LINES_FROM;
    above.clearRect(0, 0, screen.width, screen.height);
    paintField(above, field, sight.grid(reduction), { lines, diagonals: about.connectivity === 8 });

    const maps = Object.keys(state.limits);
    if (state.contours && maps.length > 0 && pixels.size >= NUMBERS_FROM * pixels.density)
      for (const key of sight.keys(maps.slice(0, 1), 0)) {
        const tiles = atHand(maps.map((layer) => ({ ...key, layer })));
        if (tiles.length === maps.length) writeLevels(above, pixels, sight.cells(0), tiles);
      }
    if (part) outlinePart(above, pixels, part);
    if (state.pixel?.z === state.z) ringPixel(above, pixels, state.pixel);
  }

  return (state, view, extras) => {
    const density = Math.min(2, devicePixelRatio);
    const { clientWidth, clientHeight } = above.canvas;
    const screen = { width: Math.round(clientWidth * density), height: Math.round(clientHeight * density) };
    if (screen.width === 0 || screen.height === 0) return 0;
    for (const { canvas } of [below, above])
      if (canvas.width !== screen.width || canvas.height !== screen.height) Object.assign(canvas, screen);
    const size = view.zoom * density;
    const [left, top] = [Math.round(screen.width / 2 - view.x * size), Math.round(screen.height / 2 - view.y * size)];
    const sight = new Sight(about, state, screen, { left, top, size, density });

    const [fine, coarse] = [sight.reductionFor(size), sight.reductionFor(view.zoom)];
    const maps = state.contours ? Object.keys(state.limits) : [];
    const cutting = [...maps.filter((map) => Number.isFinite(state.limits[map])), ...(about.masked ? ['mask'] : [])];
    drawBackdrop(sight, fine);
    drawOverlay(sight, cutting, coarse, extras);

    // Place by place from the middle out; then the maps with no limit yet, so that their sliders answer at once too.
    const remoteness = ({ reduction, column, row }: TileKey): number =>
      Math.hypot((column + 0.5) * TILE * 2 ** reduction - view.x, (row + 0.5) * TILE * 2 ** reduction - view.y);
    const shown = [
      ...sight.keys(state.backdrop === 'none' ? [] : [state.backdrop], fine),
      ...sight.keys(cutting, coarse),
    ];
    const later = sight.keys([...(extras.chosen ? [extras.chosen.layer] : []), ...maps], coarse);
    return store.want([...shown.sort((a, b) => remoteness(a) - remoteness(b)), ...later]);
  };
}
