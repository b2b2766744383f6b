import { join } from 'node:path';
import { componentsOf, fillComponents } from '../../core/graph/components.js';
import { type Forest, mergeAreas, spanningForest } from '../../core/graph/kruskal.js';
import { allocate, type Levels, type Samples, sampleTypeOf } from '../../core/raster/samples.js';
import type { Result } from '../../io/result/open.js';
import { writeNpz } from '../../io/write/npz.js';
import { defineTask } from '../../runtime/task.js';
import { treeType } from './names.js';
import { readFrame, readGrid } from './stored.js';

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

/** Writes tree.npz or, where there are several frames, tree-0.npz, tree-1.npz and so on. */
export const writeTree = defineTask(
  import.meta.url,
  'writeTree',
  async ({ result, frame }: { result: Result; frame: number }): Promise<void> => {
    const forest = spanningForest(await readGrid(result, frame), await readFrame(result, 'gradient', frame));
    const file = result.meta.image.frames > 1 ? `tree-${frame}.npz` : 'tree.npz';
    await writeNpz(join(result.folder, file), treeArrays(forest, await readFrame(result, 'w2', frame)));
  },
);
