// What lies over the image, on two canvases: the fill of the regions, and their contours with all marks.
import type { Box } from '../../../core/raster/box.js';
import { isThreshold } from './call.js';
import { LINES_FROM, paintField } from './contours.js';
import { contextOf } from './dom.js';
import { type Cut, threshold } from './field.js';
import { flagRegions, gatherRegions, paintFill } from './labels.js';
import { drawStroke, NUMBERS_FROM, outlinePart, ringPixel, writeLevels } from './marks.js';
import type { Description } from './protocol.js';
import type { RegionLayer } from './regions.js';
import type { Sight } from './sight.js';
import { isSeeded, type State } from './state.js';
import type { TileStore } from './tiles.js';

/** What the panels add to the picture. */
export interface Extras {
  regions?: RegionLayer;
  /** The region of that layer to highlight. */
  pointed?: number;
  chosen?: Cut['chosen'];
  part?: Box;
}

/** The stored maps that the overlay thresholds. */
export function mapsInUse(state: State, about: Description): string[] {
  const { limits } = state.where;
  const limited =
    state.contours && isThreshold(state) ? Object.keys(limits).filter((map) => Number.isFinite(limits[map])) : [];
  return [...limited, ...(about.masked ? ['mask'] : [])];
}

function drawMarks(context: CanvasRenderingContext2D, sight: Sight, store: TileStore, part?: Box): void {
  const { state, pixels } = sight;
  const maps = isThreshold(state) ? Object.keys(state.where.limits) : [];
  if (state.contours && maps.length > 0 && pixels.size >= NUMBERS_FROM * pixels.density)
    for (const key of sight.keys(maps.slice(0, 1), 0)) {
      const tiles = store.atHand(maps.map((layer) => ({ ...key, layer })));
      if (tiles.length === maps.length) writeLevels(context, pixels, sight.cells(0), tiles);
    }
  if (part) outlinePart(context, pixels, part);
  for (const stroke of [...(isSeeded(state) ? state.hand.strokes : []), state.stroke])
    if (stroke?.z === state.z && stroke.frame === state.frame) drawStroke(context, pixels, stroke);
  if (state.pixel?.z === state.z) ringPixel(context, pixels, state.pixel);
}

/** The function draws at the `wanted` reduction, or at one beside it whose tiles are all there, and says which it took. */
export function createOverlay(store: TileStore): (sight: Sight, wanted: number, extras: Extras) => number {
  const [filled, above] = ['fill', 'overlay'].map(contextOf);
  let last: RegionLayer | undefined;
  let isFilled = false;
  let timed: PerformanceMark | undefined;

  return (sight, wanted, { regions: next, pointed, chosen, part }) => {
    const { state, about, pixels, screen } = sight;
    const isWhole = (layers: string[], reduction: number): boolean => store.hasAll(sight.keys(layers, reduction));
    const usable = next?.frame === state.frame && (next.name !== 'atoms' || next.lookup) ? next : undefined;
    // The last cut stays up until all tiles of the next have come.
    const stays =
      usable && last && last.name !== usable.name && last.frame === usable.frame && !isWhole([usable.name], wanted);
    const layer = stays ? last : usable;
    last = layer;

    const maps = mapsInUse(state, about);
    const layers = layer ? [...maps, layer.name] : maps;
    const reduction = [wanted, wanted + 1, wanted - 1].find((each) => each >= 0 && isWhole(layers, each)) ?? wanted;
    const [cells, grid] = [sight.cells(reduction), sight.grid(reduction)];
    const directions = about.connectivity === 8 ? 4 : 2;
    const mapTiles = store.atHand(sight.keys(chosen ? [...maps, chosen.layer] : maps, reduction));
    const field = threshold(cells, { limits: state.where.limits, directions, chosen }, mapTiles);

    if (isFilled) filled.clearRect(0, 0, screen.width, screen.height);
    isFilled = layer?.colourOf !== undefined;
    filled.canvas.className = state.fill;
    if (layer) {
      const regions = gatherRegions(
        cells,
        layer,
        store.atHand(sight.keys([layer.name], reduction)).map(([, tile]) => tile),
      );
      const contoured = state.contours && !isThreshold(state);
      flagRegions(field, regions, {
        masked: layer.masked,
        directions: contoured ? directions : 0,
        chosen: stays ? undefined : pointed,
      });
      if (layer.colourOf) paintFill(filled, cells, regions, grid, layer.colourOf);
    }
    above.clearRect(0, 0, screen.width, screen.height);
    const lines = reduction === 0 && pixels.size >= LINES_FROM[isThreshold(state) ? 'thresholds' : 'regions'];
    // A shade would falsify a mean colour, so there the outline has to do.
    paintField(above, field, grid, {
      lines,
      diagonals: directions === 4,
      wash: state.fill !== 'mean' || !state.contours,
    });
    drawMarks(above, sight, store, part);
    // For the benchmark.
    if (!timed && (layer || isThreshold(state)) && isWhole(layers, wanted)) timed = performance.mark('contours');
    return reduction;
  };
}
