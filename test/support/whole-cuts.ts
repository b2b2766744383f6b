// Cuts of a whole frame, pixel by pixel, against which those in blocks are checked.
import { GridTopology } from '../../src/core/graph/grid.js';
import { spanningForest } from '../../src/core/graph/kruskal.js';
import { find, labelSetsFromZero, singletons, unite } from '../../src/core/graph/sets.js';

/** The spanning forest of an edge map in the order (level, gradient, position). */
export function forestOf({ shape, connectivity, data, mask }, gradient?) {
  const graph = new GridTopology(shape, connectivity, mask);
  const edges = [];
  graph.forEachEdge((edge) => edges.push(edge));
  if (gradient) edges.sort((a, b) => gradient[a] - gradient[b]);
  graph.candidates = () => Uint32Array.from(edges);
  return spanningForest(graph, data);
}

/** Goes through the forest's edges in order, and joins the regions on either side if one has under `minArea` pixels. */
export function absorbSmall({ graph, edge: edges }, { labels, count }, minArea) {
  const area = new Uint32Array(count + 1);
  for (const label of labels) area[label]++;
  const sets = singletons(count + 1);
  for (const edge of edges) {
    const a = find(sets, labels[graph.source(edge)]);
    const b = find(sets, labels[graph.target(edge)]);
    if (a === b || (area[a] >= minArea && area[b] >= minArea)) continue;
    unite(sets, a, b);
    area[a] = area[b] = area[a] + area[b];
  }
  const renamed = labelSetsFromZero(sets);
  return { labels: labels.map((label) => renamed.labels[label]), count: renamed.count };
}
