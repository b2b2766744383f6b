// The tiles in which an edge map is contracted. Each fits the processor's cache, and numbers its atoms in 16 bits.
import { type Box, gridBoxes, pixelCount, type Shape } from '../../raster/box.js';
import type { Connectivity } from '../../raster/grid.js';

export interface Tiling extends Shape {
  /** The image or the result, for messages. */
  path: string;
  connectivity: Connectivity;
  tile: Shape;
}

function tileShape(depth: number, connectivity: Connectivity): Shape {
  if (depth === 1 && connectivity !== 6) return { width: 256, height: 128, depth: 1 };
  return depth > 8 ? { width: 32, height: 32, depth: 32 } : { width: 64, height: 64, depth: 8 };
}

export function tilingOf({ path, width, height, depth, connectivity }: Omit<Tiling, 'tile'>): Tiling {
  return { path, width, height, depth, connectivity, tile: tileShape(depth, connectivity) };
}

/** How many tiles there are along each axis. */
export function tileCounts({ width, height, depth, tile }: Tiling): Shape {
  return {
    width: Math.ceil(width / tile.width),
    height: Math.ceil(height / tile.height),
    depth: Math.ceil(depth / tile.depth),
  };
}

/** The number, in raster order, of the tile that holds a pixel. */
export function tileAt(tiling: Tiling, { x, y, z }: Pick<Box, 'x' | 'y' | 'z'>): number {
  const { tile, width, height } = tiling;
  const row = Math.floor(z / tile.depth) * Math.ceil(height / tile.height) + Math.floor(y / tile.height);
  return row * Math.ceil(width / tile.width) + Math.floor(x / tile.width);
}

/** The tiles of a box that is made of whole ones. */
export function* tilesOf({ tile }: Tiling, box: Box): Generator<Box> {
  for (const part of gridBoxes(box, tile)) yield { ...part, x: box.x + part.x, y: box.y + part.y, z: box.z + part.z };
}

/** A tile with the ring of pixels that its edges can reach, even outside the image. */
export function ringed({ connectivity }: Tiling, tile: Box): Box {
  const depth = tile.depth + (connectivity === 6 ? 1 : 0);
  return { ...tile, x: tile.x - 1, width: tile.width + 2, height: tile.height + 1, depth };
}

/** The most pixels that a tile has with its ring, and the most of them that it shares with other tiles. */
export function tileSizes(tiling: Tiling): { ringed: number; seeds: number } {
  const [first] = gridBoxes(tiling, tiling.tile);
  const pixels = pixelCount(ringed(tiling, first));
  const isAlone = pixelCount(first) === pixelCount(tiling);
  return { ringed: pixels, seeds: isAlone ? 0 : 2 * (pixels - pixelCount(first)) };
}

/**
 * Numbers the pixels that tiles can share, with few gaps: first the tiles' first slices, then their first rows, and then
 * their first and last columns.
 */
export function seamNumbering(tiling: Tiling): { count: number; numberOf(x: number, y: number, z: number): number } {
  const { width, height, depth, tile } = tiling;
  const tiles = tileCounts(tiling);
  const rows = (tiles.depth - 1) * height * width;
  const columns = rows + (tiles.height - 1) * depth * width;
  return {
    count: columns + (tiles.width > 1 ? 2 * tiles.width * depth * height : 0),
    numberOf(x, y, z) {
      if (z > 0 && z % tile.depth === 0) return ((z / tile.depth - 1) * height + y) * width + x;
      if (y > 0 && y % tile.height === 0) return rows + ((y / tile.height - 1) * depth + z) * width + x;
      const column = 2 * Math.floor(x / tile.width) + +(x % tile.width > 0);
      return columns + (column * depth + z) * height + y;
    },
  };
}
