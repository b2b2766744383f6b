// The cut over the cells in view, as a byte of flags a cell. It is only a threshold of the tiles at hand.
import { type Box, intersect, pixelCount } from '../../../core/raster/box.js';
import { type Levels, sampleTypeOf, storedLimit } from '../../../core/raster/samples.js';
import { forEachRun } from '../../../core/raster/window.js';
import type { Limits, TileKey } from './protocol.js';
import type { Tile } from './tiles.js';

/** Bit d is set where the cell's edge in direction d is cut. A reduced cell has only the first. */
export const RIGHT = 1;
export const DOWN = 2;
export const DOWN_RIGHT = 4;
export const DOWN_LEFT = 8;
export const MASKED = 16;
export const CHOSEN = 32;

export interface Field {
  box: Box;
  flags: Uint8Array;
}

export interface Cut {
  limits: Limits;
  /** How many of a tile's planes are edges within the slice. */
  directions: number;
  /** The layer of the chosen pixel's chain, and how many of its regions are larger than the one in the cut. */
  chosen?: { layer: string; larger: number };
}

/** Sets `flag` where a sample is above `limit`, or with `invert`, where it is not. */
function flagAbove(field: Field, tile: Box, samples: Levels, limit: number, flag: number, invert = false): void {
  const { flags } = field;
  const flip = invert ? flag : 0;
  forEachRun(intersect(tile, field.box), 1, tile, field.box, (from, to, length) => {
    for (let at = 0; at < length; at++) flags[to + at] |= (Number(samples[from + at] > limit) * flag) ^ flip;
  });
}

export function threshold(box: Box, cut: Cut, tiles: [TileKey, Tile][]): Field {
  const field = { box, flags: new Uint8Array(pixelCount(box)) };
  for (const [{ layer }, tile] of tiles) {
    if (layer === 'mask') flagAbove(field, tile.box, tile.planes[0], 0, MASKED, true);
    else if (layer === cut.chosen?.layer) flagAbove(field, tile.box, tile.planes[0], cut.chosen.larger, CHOSEN);
    else
      for (const [direction, plane] of tile.planes.slice(0, cut.directions).entries())
        flagAbove(field, tile.box, plane, storedLimit(cut.limits[layer], sampleTypeOf(plane)), 1 << direction);
  }
  return field;
}
