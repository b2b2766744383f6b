// What the hierarchies and their cuts take. Each estimate is for the worst image of its size and type.
import { ringedPixels, tileCounts, tilingOf } from '../../core/graph/tiles/tiling.js';
import { intersect, pixelCount, type Shape, wholeBox } from '../../core/raster/box.js';
import { type Connectivity, DIRECTIONS } from '../../core/raster/grid.js';
import { bytesPerSample, type LevelType } from '../../core/raster/samples.js';
import { writeGrain } from '../../io/write/layout.js';
import type { WorkContext } from '../../runtime/context.js';
import { MIB } from '../../runtime/memory.js';
import type { Need } from '../need.js';
import type { Grid } from '../values/grid.js';
import { blockShape, TASK_PIXELS, tasksAtOnce } from './blocks.js';
import { type HierarchyName, hierarchyType, treeType } from './names.js';

/** The least that a writer holds before it spills. */
const WRITER_BYTES = 2 * MIB;
/** Reading a stored map, beyond its samples. */
const READER_BYTES = 8 * MIB;
/** By leaf, the table of common ancestors. */
const ANCESTOR_BYTES = 20;
/** By atom, beside its levels: the graphs of the tiles, and then the tree that is made of them. */
const ATOM_BYTES = { tiles: 10, tree: 48 };
/** By lake, beside its levels, while the water rises. */
const FLOOD_BYTES = { dynamics: 36, area: 44, 'w2-area': 44, volume: 60, ultrametric: 0 };
/** The objects that describe one tile's graph, in the three threads that see them. */
const TILE_BYTES = 4096;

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

/** Checking one frame of one map with the predicates. */
export function checkBytes(shape: Shape, connectivity: Connectivity, type: LevelType): number {
  const width = bytesPerSample(type);
  const perPixel = DIRECTIONS[connectivity].length * (2 * width + 1) + ANCESTOR_BYTES + width;
  return READER_BYTES + pixelCount(shape) * perPixel + forestBytes(shape, connectivity, type);
}

/** Of a stage that works on frames. */
export interface Cost {
  /** Each frame that is under way. */
  frame: number;
  /** The tasks of one frame's blocks. */
  tasks: number;
  /** What keeps a writer from spilling. */
  extra?: number;
  /** What each frame leaves, counting shared memory that only the garbage collector can free. */
  values: number;
  /** The part of `frame` that becomes values. */
  handedOn?: number;
  arenas: number;
}

export function needOfFrames(cost: Cost, frames: number, threads: number): Need {
  const { frame, tasks, extra = 0, values, handedOn = 0, arenas } = cost;
  const most = Math.min(frames, threads) * (frame + tasks) - handedOn + extra;
  return { least: frame + tasks, most, values: frames * values, arenas };
}

/** What the stage's kernels and values leave of its memory. */
function roomOf({ values, handedOn = 0, arenas }: Cost, frames: number, { memory, streamed }: WorkContext): number {
  return memory - arenas - (streamed ? 0 : frames * values - handedOn);
}

export function framesAtOnce(cost: Cost, frames: number, context: WorkContext): number {
  const room = roomOf(cost, frames, context) - (cost.extra ?? 0);
  return Math.max(1, Math.min(context.runner.threads, frames, Math.floor(room / (cost.frame + cost.tasks))));
}

/** What a writer may hold beside a stage of this cost. */
export function writerBytes(cost: Cost, frames: number, context: WorkContext): number {
  const working = framesAtOnce(cost, frames, context) * (cost.frame + cost.tasks);
  return WRITER_BYTES + Math.max(0, roomOf(cost, frames, context) - working);
}

/** The sizes that follow from a grid's tiles. `seeds` is the most pixels that tiles share, counted in each. */
export function tileSizes(grid: Grid): Record<'tiles' | 'ringed' | 'block' | 'seeds' | 'atomBytes', number> {
  const tiling = tilingOf(grid);
  const [tiles, ringed] = [pixelCount(tileCounts(tiling)), ringedPixels(tiling)];
  const clipped = (shape: Shape): number => pixelCount(intersect(wholeBox(shape), wholeBox(grid)));
  const seeds = tiles > 1 ? 2 * tiles * (ringed - clipped(tiling.tile)) : 0;
  return { tiles, ringed, block: clipped(blockShape(tiling)), seeds, atomBytes: 2 * tiles * ringed };
}

/** The tasks that paint or read blocks with `edgeBytes` for an edge, and the kernel's memory. */
function blockCost(grid: Grid, edgeBytes: number, threads: number, wholeRows = false): Pick<Cost, 'tasks' | 'arenas'> {
  const { ringed, block: tiled } = tileSizes(grid);
  const block = wholeRows ? (tiled * grid.width) / Math.min(grid.width, writeGrain(grid).width) : tiled;
  const directions = DIRECTIONS[grid.connectivity].length;
  const share = Math.min(pixelCount(grid), Math.max(block, TASK_PIXELS));
  const shares = Math.ceil(pixelCount(grid) / share);
  // A block's window, and what the task makes of all its blocks.
  const task = (block + share) * Math.max(4, directions * edgeBytes);
  const kernels = Math.min(threads, grid.frames * Math.ceil(pixelCount(grid) / TASK_PIXELS));
  return {
    tasks: Math.min(shares, tasksAtOnce(threads)) * task,
    arenas: kernels * ringed * (168 + directions * (24 + edgeBytes)),
  };
}

export function paintCost(grid: Grid, type: LevelType, threads: number): Pick<Cost, 'tasks' | 'arenas'> {
  return blockCost(grid, bytesPerSample(type), threads);
}

export function buildCost(name: HierarchyName, grid: Grid, type: LevelType, keep: boolean, threads: number): Cost {
  const [weight, level] = [bytesPerSample(type), bytesPerSample(hierarchyType(name, type))];
  const [pixels, edgeBytes] = [pixelCount(grid), DIRECTIONS[grid.connectivity].length * level];
  const { tasks, arenas } = blockCost(grid, Math.max(weight, level), threads, true);
  // The blocks of a volume have rows of many slices, which wait for their turn in the file.
  const slab = grid.depth > 1 ? grid.width * grid.height * Math.min(grid.depth, blockShape(tilingOf(grid)).depth) : 0;
  const common = { tasks: tasks + WRITER_BYTES, extra: slab * edgeBytes, arenas };
  if (name === 'strong') {
    const strip = grid.width * Math.min(grid.height, writeGrain(grid).height) * edgeBytes;
    const tree = forestBytes(grid, grid.connectivity, type) + pixels * (ANCESTOR_BYTES + level);
    return { ...common, frame: inputBytes(grid, type) + tree + strip, values: pixels * edgeBytes };
  }
  const { tiles, seeds, atomBytes } = tileSizes(grid);
  // A flat zone can be one pixel. A lake has two at its bottom, and costs more than they would on a shore.
  const atoms = seeds + (name === 'w2-area' || name === 'ultrametric' ? pixels : pixels / 2);
  const joining = Math.max(FLOOD_BYTES[name] + 2 * weight + level, ATOM_BYTES.tree + 2 * level);
  const handedOn = atoms * (2 + level + (keep ? 16 + level : 0));
  const frame = tiles * TILE_BYTES + atoms * (ATOM_BYTES.tiles + 2 * weight + joining);
  return { ...common, frame, values: atomBytes + handedOn, handedOn };
}

/** A cut by count that contracts the tiles of a map of `type`, and breaks ties by one of `tieType`. */
export function contractionCost(
  grid: Grid,
  { type, tieType }: { type: LevelType; tieType?: LevelType },
  { regions, minArea }: { regions: number; minArea: number },
  threads: number,
): Cost {
  const [level, tie] = [bytesPerSample(type), tieType ? bytesPerSample(tieType) : 0];
  const { tiles, seeds, atomBytes } = tileSizes(grid);
  // Each seed keeps the edges by which it grows to the least area.
  const atoms = seeds + Math.min(pixelCount(grid), tiles * regions + seeds * (minArea - 1));
  const frame = tiles * TILE_BYTES + atoms * (ATOM_BYTES.tiles + ATOM_BYTES.tree + 3 * level + 2 * tie);
  return { ...blockCost(grid, level + tie, threads), frame, values: atomBytes + 4 * atoms };
}
