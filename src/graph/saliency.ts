// From a value per merge of a forest to a value per edge of its graph.
import type { Levels } from '../raster/samples.js';
import { Ancestors } from './ancestors.js';
import { allocateLike, type Forest, spanningForest } from './kruskal.js';
import { labelSets, type Regions, singletons, unite } from './sets.js';
import { ListTopology, type Topology } from './topology.js';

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

/** The regions that the forest's edges of value 0 make. */
export function zeroRegions({ graph, leaves, merges, edge }: Forest, values: Levels): Regions {
  const sets = singletons(leaves);
  for (let m = 0; m < merges; m++) if (values[m] === 0) unite(sets, graph.source(edge[m]), graph.target(edge[m]));
  return labelSets(sets, graph.mask);
}

/** The tree in which the forest's other edges merge its `zeroRegions` in the order of `values`. Label `k` is leaf `k - 1`. */
export function regionForest({ graph, merges, edge }: Forest, values: Levels, { labels, count }: Regions): Forest {
  const [sources, targets] = [new Uint32Array(count), new Uint32Array(count)];
  const weights = allocateLike(values, count);
  let links = 0;
  for (let m = 0; m < merges; m++) {
    if (values[m] === 0) continue;
    sources[links] = labels[graph.source(edge[m])] - 1;
    targets[links] = labels[graph.target(edge[m])] - 1;
    weights[links++] = values[m];
  }
  return spanningForest(new ListTopology(count, sources.subarray(0, links), targets), weights);
}

/**
 * The saliency map of the hierarchy in which the forest's edges merge in the order of `values` instead. Most values are
 * 0 in a watershed hierarchy, so the second tree is built over the regions that those make and not over the vertices.
 */
export function reweightedSaliency<Values extends Levels>(forest: Forest, values: Values): Values {
  const regions = zeroRegions(forest, values);
  const above = regionForest(forest, values, regions);
  const [ancestors, { level }, { labels }] = [new Ancestors(above), above, regions];
  const map = allocateLike(values, forest.graph.slots);
  forest.graph.forEachEdge((edge, x, y) => {
    if (labels[x] !== labels[y]) map[edge] = level[ancestors.of(labels[x] - 1, labels[y] - 1)];
  });
  return map;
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
