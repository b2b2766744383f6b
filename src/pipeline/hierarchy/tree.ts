import { join } from 'node:path';
import { edgeMapForest } from '../../core/cut/forest.js';
import { componentsOf, fillComponents } from '../../core/graph/components.js';
import { type Forest, mergeAreas } from '../../core/graph/kruskal.js';
import { allocate, type Levels, type LevelType, type Samples, sampleTypeOf } from '../../core/raster/samples.js';
import { writeNpz } from '../../io/write/npz.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask, forEachLimited } from '../../runtime/task.js';
import type { Need } from '../need.js';
import { type Edges, viewEdges } from '../values/edges.js';
import { checkFrameSize, type Grid } from '../values/grid.js';
import { viewFrame } from '../values/raster.js';
import { treeBytes } from './memory.js';
import { treeType } from './names.js';

/** The component tree of the gradient's forest. A component's range is W² of any edge that completes it. */
function treeArrays(forest: Forest, w2: Levels): Record<string, Samples> {
  const { graph, leaves, edge, level } = forest;
  const components = componentsOf(forest);
  const { parents } = components;
  const type = treeType(sampleTypeOf(w2));
  const areas = mergeAreas(forest);
  const area = new Uint32Array(parents.length);
  let valid = 0;
  for (let pixel = 0; pixel < leaves; pixel++) {
    area[pixel] = graph.mask?.[pixel] === 0 ? 0 : 1;
    valid += area[pixel];
  }
  return {
    parents,
    alpha: fillComponents(components, allocate(type, parents.length), (merge) => level[merge]),
    range: fillComponents(components, allocate(type, parents.length), (merge) => w2[edge[merge]]),
    area: fillComponents(components, area, (merge) => areas[merge], valid),
  };
}

export const writeTreeFrame = defineTask(
  import.meta.url,
  'writeTreeFrame',
  async ({ gradient, w2, frame, path }: { gradient: Edges; w2: Edges; frame: number; path: string }): Promise<void> => {
    const forest = edgeMapForest(await viewEdges(gradient, frame));
    await writeNpz(path, treeArrays(forest, (await viewFrame(w2.levels, frame)).data as Levels));
  },
);

export function treeNeed(grid: Grid, type: LevelType, threads: number): Need {
  checkFrameSize(grid, 'the tree');
  const least = treeBytes(grid, type);
  return { least, most: Math.min(grid.frames, threads) * least, values: 0, arenas: 0 };
}

/** Writes tree.npz or, where there are several frames, tree-0.npz, tree-1.npz and so on. */
export function writeTrees(gradient: Edges, w2: Edges, folder: string, context: WorkContext): Promise<void> {
  const { grid } = gradient;
  const fitting = Math.floor(context.memory / treeBytes(grid, gradient.levels.type as LevelType));
  return forEachLimited(Array(grid.frames).keys(), Math.max(1, Math.min(context.runner.threads, fitting)), (frame) => {
    context.signal?.throwIfAborted();
    const path = join(folder, grid.frames > 1 ? `tree-${frame}.npz` : 'tree.npz');
    return context.runner.run(writeTreeFrame, { gradient, w2, frame, path });
  });
}
