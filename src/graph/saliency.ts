// From a value per merge of a forest to a value per edge of its graph.
import type { Levels } from '../raster/samples.js';
import { Ancestors } from './ancestors.js';
import { allocateLike, type Forest } from './kruskal.js';
import type { Topology } from './topology.js';

/** Gives each edge the value of the merge at which its ends meet. */
export function paintMerges<Values extends Levels>(graph: Topology, ancestors: Ancestors, values: Values): Values {
  const map = allocateLike(values, graph.slots);
  graph.forEachEdge((edge, x, y) => {
    map[edge] = values[ancestors.of(x, y)];
  });
  return map;
}

/** Ψ of the forest's weights: each edge gets the connection value of its ends. */
export function connectionMap(forest: Forest): Levels {
  return paintMerges(forest.graph, new Ancestors(forest), forest.level);
}

/** A component is complete only after the last merge at its level: gives that merge's value to those before it. */
export function completeLevels<Values extends Levels>(
  { leaves, merges, left, right, level }: Forest,
  values: Values,
): Values {
  for (let m = merges - 1; m >= 0; m--) {
    if (left[m] >= leaves && level[left[m] - leaves] === level[m]) values[left[m] - leaves] = values[m];
    if (right[m] >= leaves && level[right[m] - leaves] === level[m]) values[right[m] - leaves] = values[m];
  }
  return values;
}
