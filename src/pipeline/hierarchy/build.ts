// The stage that builds one of the hierarchies in names.ts from an edge map.
import { tilingOf } from '../../core/graph/tiles/tiling.js';
import type { LevelType } from '../../core/raster/samples.js';
import type { RasterWriter } from '../../io/write/writer.js';
import type { WorkContext } from '../../runtime/context.js';
import type { Need } from '../need.js';
import { type Edges, edgesSpec } from '../values/edges.js';
import { checkFrameSize, type Grid } from '../values/grid.js';
import { createRaster, rasterBytes } from '../values/raster.js';
import { frameSteps, inOrder } from './blocks.js';
import { buildCost, needOfFrames, paintCost, shareOut } from './costs.js';
import { buildTree, levelsOf } from './frame-tree.js';
import type { FrameHierarchy } from './levels.js';
import { type HierarchyName, hierarchyType } from './names.js';
import { paintFrame } from './paint.js';
import { paintStrong } from './strong.js';

/** A hierarchy that is kept for cuts. */
export interface BuiltHierarchy extends Omit<Edges, 'levels'> {
  /** Of its edge map. */
  type: LevelType;
  frames: FrameHierarchy[];
  /** Whether its trees have the merges of each level in the order of the gradient. */
  followsGradient: boolean;
}

/** `type` is that of the input. */
export function hierarchyNeed(name: HierarchyName, grid: Grid, type: LevelType, threads: number): Need {
  checkFrameSize(grid, `the hierarchy ${name}`);
  return needOfFrames(buildCost(name, grid, type, threads), grid.frames, threads);
}

/** The memory for the writer that `buildHierarchy` is given with these arguments. */
export function hierarchyWriterBytes(name: HierarchyName, input: Edges, context: WorkContext): number {
  const cost = buildCost(name, input.grid, input.levels.type as LevelType, context.runner.threads);
  return shareOut(cost, input.grid.frames, context).writerBytes;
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
  const cost = buildCost(name, grid, weights.type as LevelType, context.runner.threads);
  const { lanes, each } = shareOut(cost, grid.frames, context);
  const step = frameSteps(grid.frames, each);
  const painting = writer ? 0.4 : 0;
  const map = name === 'strong' ? createRaster(edgesSpec(grid, type), context) : weights;

  async function build(frame: number): Promise<FrameHierarchy> {
    context.signal?.throwIfAborted();
    const building = step(1 - painting);
    if (name === 'strong') {
      await context.runner.run(paintStrong, { input, frame, raster: map });
      building.onProgress?.(1);
      return { map, frame };
    }
    const tree = await buildTree(name, { tiling, frame, levels: { map, frame }, mask }, building);
    return writer ? levelsOf({ tree }, tiling, each) : { tree };
  }

  const frames: FrameHierarchy[] = [];
  await inOrder(Array(grid.frames).keys(), lanes, build, async (made, frame) => {
    if (keep) frames.push(made);
    if (writer) await paintFrame(made, tiling, frame, { writer }, step(painting));
  });
  return keep ? { grid, name, mask, type, frames, followsGradient: input.name === 'gradient' } : undefined;
}

/** What `hierarchyEdges` takes. `type` is that of the hierarchy's map. */
export function hierarchyEdgesNeed(grid: Grid, type: LevelType, threads: number): Need {
  const need = needOfFrames(paintCost(grid, type, threads), grid.frames, 1);
  return { ...need, values: need.values + rasterBytes(edgesSpec(grid, type)) };
}

/** The hierarchy as an edge map, for the cuts that work on pixels. */
export async function hierarchyEdges(built: BuiltHierarchy, context: WorkContext): Promise<Edges> {
  const { grid, name, mask, type, frames } = built;
  if ('map' in frames[0]) return { grid, name, mask, levels: frames[0].map };
  const [tiling, raster] = [tilingOf(grid), createRaster(edgesSpec(grid, type), context)];
  const step = frameSteps(grid.frames, context);
  for (const [frame, made] of frames.entries()) await paintFrame(made, tiling, frame, { raster }, step(1));
  return { grid, name, mask, levels: raster };
}
