// Constrained connectivity: a measure that grows with the α-components takes the place of their altitude.
import type { Levels, Samples } from '../raster/samples.js';
import { ancestorsOf, commonAncestor } from './ancestors.js';
import { allocateLike, type Forest } from './kruskal.js';
import { completeLevels, type Saliency } from './saliency.js';

/** Each edge gets the greatest weight inside the lowest component that holds both its ends. */
export function strongSaliency(forest: Forest, weights: Levels): Saliency {
  const { graph, leaves, merges, left, right } = forest;
  const ancestors = ancestorsOf(forest);
  const heaviest = allocateLike(weights, merges);
  graph.forEachEdge((edge, x, y) => {
    const merge = commonAncestor(ancestors, x, y);
    if (weights[edge] > heaviest[merge]) heaviest[merge] = weights[edge];
  });
  const below = (node: number): number => (node < leaves ? 0 : heaviest[node - leaves]);
  for (let m = 0; m < merges; m++) heaviest[m] = Math.max(heaviest[m], below(left[m]), below(right[m]));
  return { ancestors, values: completeLevels(forest, heaviest) };
}

/** By merge, the range of the vertices' values over the whole component that it is part of. */
export function componentRanges(forest: Forest, values: Samples): Float64Array {
  const { leaves, merges, left, right } = forest;
  const [low, high] = [new Float64Array(leaves + merges), new Float64Array(leaves + merges)];
  low.set(values);
  high.set(values);
  const range = new Float64Array(merges);
  for (let m = 0; m < merges; m++) {
    low[leaves + m] = Math.min(low[left[m]], low[right[m]]);
    high[leaves + m] = Math.max(high[left[m]], high[right[m]]);
    range[m] = high[leaves + m] - low[leaves + m];
  }
  return completeLevels(forest, range);
}

/** By merge, the altitude of the lowest component from it upwards whose range is at least `least`; else Infinity. */
export function closedAltitudes(forest: Forest, range: Float64Array, least: number): Float64Array {
  const { leaves, merges, left, right, level } = forest;
  const altitude = new Float64Array(merges).fill(Number.POSITIVE_INFINITY);
  for (let m = merges - 1; m >= 0; m--) {
    if (range[m] >= least) altitude[m] = level[m];
    if (left[m] >= leaves) altitude[left[m] - leaves] = altitude[m];
    if (right[m] >= leaves) altitude[right[m] - leaves] = altitude[m];
  }
  return altitude;
}
