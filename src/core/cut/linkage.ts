import type { Forest } from '../graph/kruskal.js';
import { find, type Regions, singletons } from '../graph/sets.js';

/**
 * SciPy's linkage matrix of the hierarchy above these regions: rows of (node, node, level, leaves), where region `l` is
 * leaf `l - 1` and row `i` makes node `count + i`. Parts that the mask keeps apart join last, at infinity.
 */
export function linkageOf({ graph, merges, edge, level }: Forest, { labels, count }: Regions): Float64Array {
  const matrix = new Float64Array(4 * Math.max(0, count - 1));
  // A root holds the complement of its set's top node.
  const sets = singletons(count).map((_, leaf) => ~leaf);
  let rows = 0;
  const leavesBelow = (node: number): number => (node < count ? 1 : matrix[4 * (node - count) + 3]);
  const join = (x: number, y: number, height: number): void => {
    const a = find(sets, x);
    const b = find(sets, y);
    if (a === b) return;
    const earlier = Math.min(~sets[a], ~sets[b]);
    const later = Math.max(~sets[a], ~sets[b]);
    matrix[4 * rows] = earlier;
    matrix[4 * rows + 1] = later;
    matrix[4 * rows + 2] = height;
    matrix[4 * rows + 3] = leavesBelow(earlier) + leavesBelow(later);
    const root = later === ~sets[a] ? a : b;
    sets[a ^ b ^ root] = root;
    sets[root] = ~(count + rows++);
  };
  for (let m = 0; m < merges; m++) join(labels[graph.source(edge[m])] - 1, labels[graph.target(edge[m])] - 1, level[m]);
  for (let leaf = 1; leaf < count; leaf++) join(0, leaf, Number.POSITIVE_INFINITY);
  return matrix;
}
