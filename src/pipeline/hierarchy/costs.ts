// What it takes to build, paint and cut a hierarchy in tiles.
//
// Most of it is for joining the tiles' graphs, whose size depends on the image. Ordinary ones have little more than the
// seeds, and the worst has a vertex for every other pixel. A stage's `most` is for the worst. Where only a contrived
// image comes near that, its `least` is not, and `contractFrame` refuses graphs that turn out too large.
import type { TileGraph } from '../../core/graph/tiles/contract.js';
import type { OpenLakes } from '../../core/graph/tiles/flooding.js';
import { tileCounts, tileSizes, tilingOf } from '../../core/graph/tiles/tiling.js';
import { intersect, pixelCount, wholeBox } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { bytesPerSample, type LevelType } from '../../core/raster/samples.js';
import type { WorkContext } from '../../runtime/context.js';
import type { Need } from '../need.js';
import type { Grid } from '../values/grid.js';
import { blockShape, TASK_PIXELS, tasksAtOnce } from './blocks.js';
import { strongBytes, WRITER_BYTES } from './memory.js';
import { type HierarchyName, hierarchyType } from './names.js';

/** Of a stage that works on frames. */
export interface Cost {
  /** Each frame that is under way, and the same for the worst image. */
  frame: number;
  worstFrame: number;
  /** The tasks of one frame's blocks. */
  tasks: number;
  /** What keeps a writer from spilling. */
  extra?: number;
  /** What each frame leaves, counting shared memory that only the garbage collector can free. */
  values: number;
  arenas: number;
}

export function needOfFrames(cost: Cost, frames: number, threads: number): Need {
  const { frame, worstFrame, tasks, extra = 0, values, arenas } = cost;
  const most = Math.min(frames, threads) * (worstFrame + tasks) + extra;
  return { least: frame + tasks, most, values: frames * values, arenas };
}

/** How many frames go at once, the context of each, whose memory is for its graphs, and what is left for a writer. */
export function shareOut(
  { worstFrame, tasks, extra = 0, values, arenas }: Cost,
  frames: number,
  context: WorkContext,
): { lanes: number; each: WorkContext; writerBytes: number } {
  const { memory, overhead = 0, streamed, runner } = context;
  const room = memory - arenas - (streamed ? 0 : frames * values);
  const lanes = Math.max(1, Math.min(runner.threads, frames, Math.floor((room - extra) / (worstFrame + tasks))));
  const graphs = room / lanes - tasks;
  return {
    lanes,
    each: { ...context, memory: graphs, overhead: overhead + memory - graphs },
    writerBytes: WRITER_BYTES + Math.max(0, room - lanes * (worstFrame + tasks)),
  };
}

/** The objects that describe one tile's graph, in the three threads that see them. */
const TILE_BYTES = 4096;

/** The graphs of some tiles, and joining them. `width` is the bytes of an edge's level and tie. */
function joinBytes(tiles: number, atoms: number, width: number, inflows = 0): number {
  return tiles * TILE_BYTES + atoms * (84 + 6 * width) + inflows * (44 + 3 * width);
}

export function graphBytes({ areas, levels, ties, inflowSeeds }: TileGraph & Partial<OpenLakes>): number {
  return joinBytes(1, areas.length, levels.BYTES_PER_ELEMENT + (ties?.BYTES_PER_ELEMENT ?? 0), inflowSeeds?.length);
}

/** `seeds` is the most pixels that tiles share, counted in each, and with the atom of each tile's masked pixels. */
function sizesOf(grid: Grid): Record<'tiles' | 'ringed' | 'seeds' | 'atomBytes', number> {
  const tiling = tilingOf(grid);
  const [tiles, { ringed, seeds }] = [pixelCount(tileCounts(tiling)), tileSizes(tiling)];
  return { tiles, ringed, seeds: tiles * (seeds + 1), atomBytes: 2 * tiles * ringed };
}

/** The tasks that paint or read blocks with `edgeBytes` for an edge, and the kernel's memory. */
function blockCost(grid: Grid, edgeBytes: number, threads: number, wholeRows = false): Pick<Cost, 'tasks' | 'arenas'> {
  const shape = { ...blockShape(tilingOf(grid)), ...(wholeRows && { width: grid.width }) };
  const block = pixelCount(intersect(wholeBox(shape), wholeBox(grid)));
  const directions = DIRECTIONS[grid.connectivity].length;
  const share = Math.min(pixelCount(grid), Math.max(block, TASK_PIXELS));
  const shares = Math.ceil(pixelCount(grid) / share);
  const pixelBytes = Math.max(4, directions * edgeBytes);
  const kernels = Math.min(threads, grid.frames * Math.ceil(pixelCount(grid) / TASK_PIXELS));
  return {
    // A window in each thread, and what each task makes of all its blocks.
    tasks: pixelBytes * (Math.min(shares, threads) * block + Math.min(shares, tasksAtOnce(threads)) * share),
    arenas: kernels * sizesOf(grid).ringed * (200 + directions * (32 + edgeBytes)),
  };
}

/** Painting a tree whose levels have this type. */
export function paintCost(grid: Grid, type: LevelType, threads: number): Cost {
  const { tiles, seeds } = sizesOf(grid);
  const level = bytesPerSample(type);
  const frame = joinBytes(tiles, seeds, level);
  return { ...blockCost(grid, level, threads), frame, worstFrame: frame, values: seeds * (4 + level) };
}

/** Building a hierarchy from weights of this type, and writing its map. */
export function buildCost(name: HierarchyName, grid: Grid, type: LevelType, threads: number): Cost {
  const mapType = hierarchyType(name, type);
  const [weight, level] = [bytesPerSample(type), bytesPerSample(mapType)];
  const [pixels, edgeBytes] = [pixelCount(grid), DIRECTIONS[grid.connectivity].length * level];
  const { tasks, arenas } = blockCost(grid, Math.max(weight, level), threads, mapType !== 'f64');
  // The blocks of a volume have rows of many slices, which wait for their turn in the file.
  const slab = grid.depth > 1 ? grid.width * grid.height * Math.min(grid.depth, blockShape(tilingOf(grid)).depth) : 0;
  const common = { tasks: tasks + WRITER_BYTES, extra: slab * edgeBytes, arenas };
  if (name === 'strong') {
    const frame = strongBytes(grid, type);
    return { ...common, frame, worstFrame: frame, values: pixels * edgeBytes };
  }
  const { tiles, seeds, atomBytes } = sizesOf(grid);
  const painting = paintCost(grid, mapType, threads);
  // A flat zone can be one pixel. A basin has two at its bottom, and any other pixel can be an inflow.
  const atoms = seeds + (name === 'w2-area' || name === 'ultrametric' ? pixels : pixels / 2);
  const values = atomBytes + 4 * seeds + atoms * (10 + weight + level) + painting.values;
  if (name === 'ultrametric') return { ...painting, ...common, values };
  const worstFrame = Math.max(painting.frame, joinBytes(tiles, atoms, weight), joinBytes(tiles, seeds, weight, pixels));
  // Where the weights have few values, the inflows of one level add up, and few lakes outgrow the open one beside them.
  // Noise, which leaves the most, takes two thirds of this.
  const ordinary = Math.max(painting.frame, joinBytes(tiles, 1.25 * seeds, weight, seeds));
  return { ...common, frame: weight === 1 ? Math.min(ordinary, worstFrame) : worstFrame, worstFrame, values };
}

/** A cut by count that contracts the tiles of a map of `type`, and breaks ties by one of `tieType`. */
export function contractionCost(
  grid: Grid,
  { type, tieType }: { type: LevelType; tieType?: LevelType },
  { regions, minArea }: { regions: number; minArea: number },
  threads: number,
): Cost {
  const width = bytesPerSample(type) + (tieType ? bytesPerSample(tieType) : 0);
  const { tiles, seeds, atomBytes } = sizesOf(grid);
  // A seed keeps the edges by which it grows to the least area: as many at the worst, but mostly none.
  const atomsWith = (growth: number): number => seeds + Math.min(pixelCount(grid), tiles * regions + seeds * growth);
  const [atoms, most] = [atomsWith(Math.min(1, minArea - 1)), atomsWith(minArea - 1)];
  return {
    ...blockCost(grid, width, threads),
    frame: joinBytes(tiles, atoms, width),
    worstFrame: joinBytes(tiles, most, width),
    values: atomBytes + 4 * most + seeds * (4 + width),
  };
}
