import type { Forest } from '../graph/kruskal.js';
import { singletons, unite } from '../graph/sets.js';

/** The sets of pixels that the forest still joins without the merges marked in `undone`, as `unite` would make them. */
export function setsWithout({ graph, leaves, merges, edge }: Forest, undone: Uint8Array): Int32Array {
  // In raster order the sets stay in the cache, which they do not in the order of levels.
  const kept = new Uint8Array(graph.slots);
  for (let m = 0; m < merges; m++) kept[edge[m]] = 1 - undone[m];
  const sets = singletons(leaves);
  graph.forEachEdge((slot, x, y) => {
    if (kept[slot]) unite(sets, x, y);
  });
  return sets;
}
