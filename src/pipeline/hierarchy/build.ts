// The stage that builds one of the hierarchies in names.ts from an edge map.
import { tilingOf } from '../../core/graph/tiles/tiling.js';
import type { LevelType } from '../../core/raster/samples.js';
import type { RasterWriter } from '../../io/write/writer.js';
import type { WorkContext } from '../../runtime/context.js';
import { type Need, NO_NEED } from '../need.js';
import { type Edges, edgesSpec } from '../values/edges.js';
import { checkFrameSize, type Grid } from '../values/grid.js';
import { createRaster, rasterBytes } from '../values/raster.js';
import { frameSteps, inOrder } from './blocks.js';
import { buildTree } from './frame-tree.js';
import type { FrameLevels } from './levels.js';
import { buildCost, framesAtOnce, needOfFrames, paintCost, writerBytes } from './memory.js';
import { type HierarchyName, hierarchyType } from './names.js';
import { paintFrame } from './paint.js';
import { paintStrong } from './strong.js';

/** A hierarchy that is kept for cuts. */
export interface BuiltHierarchy extends Omit<Edges, 'levels'> {
  /** Of its edge map. */
  type: LevelType;
  frames: FrameLevels[];
  /** Whether its trees have the merges of each level in the order of the gradient. */
  followsGradient: boolean;
}

/** `type` is that of the input. `keep` says whether the hierarchy is wanted for cuts, or only as a file. */
export function hierarchyNeed(name: HierarchyName, grid: Grid, type: LevelType, keep: boolean, threads: number): Need {
  checkFrameSize(grid, `the hierarchy ${name}`);
  return needOfFrames(buildCost(name, grid, type, keep, threads), grid.frames, threads);
}

/** The memory for the writer that `buildHierarchy` is given with these arguments. */
export function hierarchyWriterBytes(name: HierarchyName, input: Edges, keep: boolean, context: WorkContext): number {
  const cost = buildCost(name, input.grid, input.levels.type as LevelType, keep, context.runner.threads);
  return writerBytes(cost, input.grid.frames, context);
}

/** Gives the hierarchy if it is to be kept, and paints its edge map if there is a writer. */
export async function buildHierarchy(
  name: HierarchyName,
  input: Edges,
  { keep, writer }: { keep: boolean; writer?: RasterWriter },
  context: WorkContext,
): Promise<BuiltHierarchy | undefined> {
  const { grid, levels: weights, mask } = input;
  const tiling = tilingOf(grid);
  const type = hierarchyType(name, weights.type as LevelType);
  const cost = buildCost(name, grid, weights.type as LevelType, keep, context.runner.threads);
  const step = frameSteps(grid.frames, context);
  const painting = writer ? 0.4 : 0;
  const map = name === 'strong' ? createRaster(edgesSpec(grid, type), context) : weights;

  async function build(frame: number): Promise<FrameLevels> {
    context.signal?.throwIfAborted();
    const building = step(1 - painting);
    if (name !== 'strong')
      return { tree: await buildTree(name, { tiling, frame, levels: { map, frame }, mask }, keep, building) };
    await context.runner.run(paintStrong, { input, frame, raster: map });
    building.onProgress?.(1);
    return { map, frame };
  }

  const frames: FrameLevels[] = [];
  await inOrder(Array(grid.frames).keys(), framesAtOnce(cost, grid.frames, context), build, async (levels, frame) => {
    if (keep) frames.push(levels);
    if (writer) await paintFrame({ levels, tiling, frame }, { writer }, step(painting));
  });
  return keep ? { grid, name, mask, type, frames, followsGradient: input.name === 'gradient' } : undefined;
}

/** What `hierarchyEdges` takes. `type` is that of the hierarchy's map. */
export function hierarchyEdgesNeed(grid: Grid, type: LevelType, threads: number): Need {
  const { tasks, arenas } = paintCost(grid, type, threads);
  return { ...NO_NEED, least: tasks, most: tasks, values: rasterBytes(edgesSpec(grid, type)), arenas };
}

/** The hierarchy as an edge map, for the cuts that work on pixels. */
export async function hierarchyEdges(built: BuiltHierarchy, context: WorkContext): Promise<Edges> {
  const { grid, name, mask, type, frames } = built;
  if ('map' in frames[0]) return { grid, name, mask, levels: frames[0].map };
  const [tiling, raster] = [tilingOf(grid), createRaster(edgesSpec(grid, type), context)];
  const step = frameSteps(grid.frames, context);
  for (const [frame, levels] of frames.entries()) await paintFrame({ levels, tiling, frame }, { raster }, step(1));
  return { grid, name, mask, levels: raster };
}
