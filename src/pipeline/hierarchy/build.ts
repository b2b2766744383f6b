// The stage that builds one of the hierarchies in names.ts from an edge map.
import type { LevelType } from '../../core/raster/samples.js';
import type { RasterWriter } from '../../io/write/writer.js';
import type { WorkContext } from '../../runtime/context.js';
import { forEachLimited } from '../../runtime/task.js';
import type { Need } from '../need.js';
import { type Edges, edgesSpec } from '../values/edges.js';
import { checkFrameSize, type Grid } from '../values/grid.js';
import { createRaster, rasterBytes } from '../values/raster.js';
import { paintFrame } from './frame.js';
import { frameBytes, halvingBytes } from './memory.js';
import { type HierarchyName, hierarchyType } from './names.js';

/** A hierarchy that is kept for cuts. */
export interface BuiltHierarchy {
  /** Of its edge map. */
  type: LevelType;
  edges: Edges;
}

/** `type` is that of the input. `keep` says whether the hierarchy is wanted for cuts, or only as a file. */
export function hierarchyNeed(name: HierarchyName, grid: Grid, type: LevelType, keep: boolean, threads: number): Need {
  checkFrameSize(grid, `the hierarchy ${name}`);
  const least = frameBytes(name, grid, type);
  const most = Math.min(grid.frames, threads) * (least + (2 * grid.frames <= threads ? halvingBytes(grid) : 0));
  return { least, most, values: keep ? rasterBytes(edgesSpec(grid, hierarchyType(name, type))) : 0, arenas: 0 };
}

/** Gives the hierarchy if it is to be kept, and paints its edge map if there is a writer. */
export async function buildHierarchy(
  name: HierarchyName,
  input: Edges,
  { keep, writer }: { keep: boolean; writer?: RasterWriter },
  context: WorkContext,
): Promise<BuiltHierarchy | undefined> {
  const { grid } = input;
  const { runner, signal } = context;
  const type = input.levels.type as LevelType;
  const raster = keep ? createRaster(edgesSpec(grid, hierarchyType(name, type)), context) : undefined;
  const memory = context.memory - (raster && !context.streamed ? rasterBytes(raster) : 0);
  const each = frameBytes(name, grid, type);
  const lanes = Math.max(1, Math.min(runner.threads, grid.frames, Math.floor(memory / each)));
  const halve = 2 * lanes <= runner.threads && lanes * (each + halvingBytes(grid)) <= memory;
  let done = 0;
  await forEachLimited(Array(grid.frames).keys(), lanes, async (frame) => {
    signal?.throwIfAborted();
    await paintFrame({ name, input, frame, halve }, { writer, raster }, runner);
    context.onProgress?.(++done / grid.frames);
  });
  return raster && { type: raster.type as LevelType, edges: { ...input, name, levels: raster } };
}

/** What `hierarchyEdges` takes. `type` is that of the hierarchy's map. */
export function hierarchyEdgesNeed(_grid: Grid, _type: LevelType, _threads: number): Need {
  return { least: 0, most: 0, values: 0, arenas: 0 };
}

/** The hierarchy as an edge map, for the cuts that work on pixels. */
export async function hierarchyEdges({ edges }: BuiltHierarchy, _context: WorkContext): Promise<Edges> {
  return edges;
}
