// Draws a state on canvases that lie over each other, so that a slider leaves the lowest alone, and asks for the tiles that takes.
import { apiUrl } from './api.js';
import { paintTile } from './backdrop.js';
import { isThreshold } from './call.js';
import { contextOf } from './dom.js';
import { createOverlay, type Extras, mapsInUse } from './overlay.js';
import { type Description, type Point, TILE, type TileKey, topReduction } from './protocol.js';
import { Sight } from './sight.js';
import { backdropLayer, type State, type View } from './state.js';
import { createTileStore } from './tiles.js';

interface Scene {
  /** Draws what is at hand, and says how many tiles are still to come. */
  draw(state: State, view: View, extras: Extras): number;
  /** The pixel that stands for this one's cell of the overlay, and so has the region that is drawn there. */
  snap(pixel: Point): Point;
  /** A layer's value at a pixel, from the finest tile at hand. */
  valueAt(layer: string, frame: number, pixel: Point): number | undefined;
}

function keyAt(layer: string, frame: number, { x, y, z }: Point, reduction: number): TileKey {
  const side = TILE * 2 ** reduction;
  return { layer, reduction, column: Math.floor(x / side), row: Math.floor(y / side), z, frame };
}

export function createScene(
  about: Description,
  preview: HTMLImageElement,
  redraw: () => void,
  onError: (error: Error) => void,
): Scene {
  const below = contextOf('backdrop');
  const store = createTileStore(about, redraw, onError);
  const drawOverlay = createOverlay(store);

  preview.onload = redraw;
  if (about.preview) preview.src ||= apiUrl('preview');

  let painted = { place: '', content: '' };
  let drawn = false;
  let overlayReduction = 0;

  function drawBackdrop(sight: Sight, layers: string[], reduction: number): void {
    const { state, pixels, screen } = sight;
    const whole = store.hasAll(sight.keys(layers, reduction));
    // Until the right tiles come, finer and then ever coarser ones stand in, and under them all the preview.
    const others = Array.from({ length: topReduction(about.image) - reduction }, (_, step) => reduction + step + 1);
    const order = whole ? [reduction] : [...others.reverse(), Math.max(0, reduction - 1), reduction];
    const tiles = store.atHand(order.flatMap((each) => sight.keys(layers, each)));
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

  function draw(state: State, view: View, extras: Extras): number {
    const density = Math.min(2, devicePixelRatio);
    const { clientWidth, clientHeight } = below.canvas;
    const screen = { width: Math.round(clientWidth * density), height: Math.round(clientHeight * density) };
    if (screen.width === 0 || screen.height === 0) return 0;
    for (const canvas of document.querySelectorAll('canvas'))
      if (canvas.width !== screen.width || canvas.height !== screen.height) Object.assign(canvas, screen);
    const size = view.zoom * density;
    const [left, top] = [Math.round(screen.width / 2 - view.x * size), Math.round(screen.height / 2 - view.y * size)];
    const sight = new Sight(about, state, screen, { left, top, size, density });

    const [fine, coarse] = [sight.reductionFor(size), sight.reductionFor(view.zoom)];
    const backdrop = [backdropLayer(state, about) ?? []].flat();
    drawBackdrop(sight, backdrop, fine);
    overlayReduction = drawOverlay(sight, coarse, extras);

    const remoteness = ({ reduction, column, row }: TileKey): number =>
      Math.hypot((column + 0.5) * TILE * 2 ** reduction - view.x, (row + 0.5) * TILE * 2 ** reduction - view.y);
    const outwards = (keys: TileKey[]): TileKey[] => keys.sort((a, b) => remoteness(a) - remoteness(b));
    const { regions, chosen } = extras;
    const regionLayers = regions?.frame === state.frame ? [regions.name] : [];
    const unlimited = state.contours && isThreshold(state) ? Object.keys(state.where.limits) : [];
    return store.want([
      // Regions cost far less to read than the source, so they come first.
      ...outwards(sight.keys(regionLayers, coarse)),
      ...outwards([...sight.keys(backdrop, fine), ...sight.keys(mapsInUse(state, about), coarse)]),
      ...regionLayers.flatMap((layer) => (state.pixel ? keyAt(layer, state.frame, state.pixel, 0) : [])),
      // The maps with no limit yet come too, so that their sliders answer at once.
      ...sight.keys([...(chosen ? [chosen.layer] : []), ...unlimited], coarse),
    ]);
  }

  return {
    draw,
    snap: ({ x, y, z }) => ({ x: x - (x % 2 ** overlayReduction), y: y - (y % 2 ** overlayReduction), z }),
    valueAt(layer, frame, pixel) {
      const keys = Array.from({ length: topReduction(about.image) + 1 }, (_, reduction) =>
        keyAt(layer, frame, pixel, reduction),
      );
      const [finest] = store.atHand(keys);
      if (!finest) return undefined;
      const [{ reduction }, { box, planes }] = finest;
      return planes[0][((pixel.y >> reduction) - box.y) * box.width + (pixel.x >> reduction) - box.x];
    },
  };
}
