// What work on the pixels of a whole frame takes. Each estimate is for the worst image of its size and type.
import { pixelCount, type Shape } from '../../core/raster/box.js';
import { type Connectivity, DIRECTIONS } from '../../core/raster/grid.js';
import { bytesPerSample, type LevelType } from '../../core/raster/samples.js';
import { writeGrain } from '../../io/write/layout.js';
import { MIB } from '../../runtime/memory.js';
import type { Grid } from '../values/grid.js';
import { treeType } from './names.js';

/** The least that a writer holds before it spills. */
export const WRITER_BYTES = 2 * MIB;
/** Reading a stored map, beyond its samples. */
const READER_BYTES = 8 * MIB;
/** By leaf, the table of common ancestors. */
const ANCESTOR_BYTES = 20;

/** By edge: counting sort for levels of up to 16 bits, and radix sort with keys for the rest. */
function sortBytes(width: number): number {
  return width <= 2 ? 8 : 16;
}

/** By pixel. A byte for each 2×2 cell names an edge that is not sorted; a mask removes at least as many edges as cells. */
function sortedEdgeBytes({ width, height }: Shape, connectivity: Connectivity, weight: number): number {
  return 1 + sortBytes(weight) * (DIRECTIONS[connectivity].length - ((width - 1) * (height - 1)) / (width * height));
}

/** The most memory that `edgeMapForest` takes, beside the map it is given. */
export function forestBytes(shape: Shape, connectivity: Connectivity, type: LevelType): number {
  const width = bytesPerSample(type);
  return Math.ceil(pixelCount(shape) * (sortedEdgeBytes(shape, connectivity, width) + 12 + width));
}

function inputBytes(grid: Grid, type: LevelType): number {
  return READER_BYTES + pixelCount(grid) * (1 + DIRECTIONS[grid.connectivity].length * bytesPerSample(type));
}

/** One frame of the component tree, from maps of `type`. */
export function treeBytes(grid: Grid, type: LevelType): number {
  const w2 = DIRECTIONS[grid.connectivity].length * bytesPerSample(type);
  const nodes = 2 * (8 + 2 * bytesPerSample(treeType(type)));
  const forest = forestBytes(grid, grid.connectivity, type);
  return WRITER_BYTES + inputBytes(grid, type) + forest + pixelCount(grid) * (w2 + 13 + nodes);
}

/** One frame of strong connectivity, and the strip of it that is being painted. */
export function strongBytes(grid: Grid, type: LevelType): number {
  const strip = grid.width * Math.min(grid.height, writeGrain(grid).height) * DIRECTIONS[grid.connectivity].length;
  const tree = forestBytes(grid, grid.connectivity, type) + pixelCount(grid) * (ANCESTOR_BYTES + bytesPerSample(type));
  return inputBytes(grid, type) + tree + strip * bytesPerSample(type);
}

/** Checking one frame of one map with the predicates. */
export function checkBytes(shape: Shape, connectivity: Connectivity, type: LevelType): number {
  const width = bytesPerSample(type);
  const perPixel = DIRECTIONS[connectivity].length * (2 * width + 1) + ANCESTOR_BYTES + width;
  return READER_BYTES + pixelCount(shape) * perPixel + forestBytes(shape, connectivity, type);
}
