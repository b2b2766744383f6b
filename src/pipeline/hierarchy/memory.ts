// What work on whole frames takes. Each estimate adds up all that the worst image allocates, garbage included.

import { pixelCount, type Shape } from '../../core/raster/box.js';
import { type Connectivity, DIRECTIONS } from '../../core/raster/grid.js';
import { bytesPerSample, type LevelType } from '../../core/raster/samples.js';
import { writeGrain } from '../../io/write/layout.js';
import { MIB } from '../../runtime/memory.js';
import type { Grid } from '../values/grid.js';
import { type HierarchyName, hierarchyType, treeType } from './names.js';

/** What a writer may hold before it spills. */
export const WRITER_BYTES = 2 * MIB;
/** Reading a stored map, beyond its samples. */
const READER_BYTES = 8 * MIB;
/** By leaf, the table of common ancestors. */
const ANCESTOR_BYTES = 20;
/** By lake, its set, its basin and the two ends of its pass; and what each measure keeps besides. */
const LAKE_BYTES = 16;
const MEASURE_BYTES = { dynamics: 0, area: 8, 'w2-area': 8, volume: 24 };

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

/** From an input map of `type` to the finished file, for one frame. */
function outputBytes(name: HierarchyName | 'tree', shape: Shape, connectivity: Connectivity, type: LevelType): number {
  const [pixels, directions] = [pixelCount(shape), DIRECTIONS[connectivity].length];
  const forest = forestBytes(shape, connectivity, type);
  if (name === 'tree') {
    const nodes = 2 * (8 + 2 * bytesPerSample(treeType(type)));
    return forest + pixels * (directions * bytesPerSample(type) + 13 + nodes);
  }
  const width = bytesPerSample(hierarchyType(name, type));
  // The encoded frame, and the strip that is painted.
  const mapAndFile = directions * width * (1 + Math.min(1, (writeGrain(shape).height * shape.width) / pixels));
  if (name === 'strong' || name === 'ultrametric') return forest + pixels * (mapAndFile + ANCESTOR_BYTES + width);
  const weight = bytesPerSample(type);
  const drainage = 4 + weight;
  // Listing and sorting a pixel that is above its lake's bottom.
  const shore = 4 + (weight <= 2 ? 4 : sortBytes(weight) + weight);
  const lake = LAKE_BYTES + MEASURE_BYTES[name] + weight + width;
  const basin = sortBytes(width) + 12 + width + ANCESTOR_BYTES;
  // A flat zone can be one pixel. A lake has two at its bottom, so a pixel is at worst half a lake or on a shore.
  const lakes = name === 'w2-area' ? lake + basin : Math.max((lake + basin) / 2, shore);
  return pixels * (sortedEdgeBytes(shape, connectivity, weight) + drainage + lakes + mapAndFile);
}

/** One frame of the tree or of one hierarchy, from an input map of `type`. */
export function frameBytes(name: HierarchyName | 'tree', grid: Grid, type: LevelType): number {
  const { connectivity } = grid;
  const maskAndInput = 1 + DIRECTIONS[connectivity].length * bytesPerSample(type);
  return Math.ceil(
    READER_BYTES + WRITER_BYTES + pixelCount(grid) * maskAndInput + outputBytes(name, grid, connectivity, type),
  );
}

/** What a second thread adds to a frame of a hierarchy: its copy of the tree and the mask, and its strip, at the widest. */
export function halvingBytes(grid: Grid): number {
  const strip = DIRECTIONS[grid.connectivity].length * writeGrain(grid).height * grid.width;
  return pixelCount(grid) * (ANCESTOR_BYTES + 8 + 1) + 8 * strip;
}

/** Checking one frame of one map with the predicates. */
export function checkBytes(shape: Shape, connectivity: Connectivity, type: LevelType): number {
  const width = bytesPerSample(type);
  const perPixel = DIRECTIONS[connectivity].length * (2 * width + 1) + ANCESTOR_BYTES + width;
  return READER_BYTES + pixelCount(shape) * perPixel + forestBytes(shape, connectivity, type);
}
