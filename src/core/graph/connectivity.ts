// The paper's section "Ultrametric watershed for constrained connectivity", on any graph.
import { levelTypeOf } from '../raster/grid.js';
import { allocate, type Levels, type Samples, sampleTypeOf } from '../raster/samples.js';
import { ancestorsOf } from './ancestors.js';
import { closedAltitudes, componentRanges, strongSaliency } from './constraints.js';
import { checkLevel, checkValues, type EdgeList, forestOf, type Graph, topologyOf, weightedTopology } from './graph.js';
import { allocateLike, type Forest, spanningForest } from './kruskal.js';
import { paint } from './saliency.js';
import type { MapOf } from './watersheds.js';

/**
 * The natural gradient F({x, y}) = |f(x) − f(y)| of a value per vertex. Signed integers give the unsigned type of their
 * width; the other types are kept.
 *
 * O(E). Najman 2011, section 6.3.
 */
export function naturalGradient(graph: Graph, values: Samples): Levels {
  const topology = topologyOf(graph);
  checkValues(topology, values);
  const gradient = allocate(levelTypeOf(sampleTypeOf(values), 1, 'linf'), topology.slots);
  topology.forEachRun((edge, x, y, length) => {
    for (let i = 0; i < length; i++) gradient[edge + i] = Math.abs(values[x + i] - values[y + i]);
  });
  return gradient;
}

/**
 * The doubled graph: each vertex `x` gains a twin `x + V` on an edge of weight 0, so that a region can be one vertex. The
 * graph's own edges come first, in their order of ties, then the new ones by vertex. A masked pixel gets no edge.
 *
 * O(V + E). Najman 2011, section 6.3.
 */
export function doubleGraph<Weights extends Levels>(
  graph: Graph,
  weights: Weights,
): { graph: EdgeList; weights: MapOf<Weights> } {
  const topology = weightedTopology(graph, weights);
  const { vertices, slots, mask } = topology;
  const [sources, targets] = [new Uint32Array(slots + vertices), new Uint32Array(slots + vertices)];
  const doubled = allocateLike(weights, slots + vertices);
  let edges = 0;
  const add = (x: number, y: number, weight: number): void => {
    sources[edges] = x;
    targets[edges] = y;
    doubled[edges++] = weight;
  };
  topology.forEachEdge((edge, x, y) => add(x, y, weights[edge]));
  for (let vertex = 0; vertex < vertices; vertex++) if (mask?.[vertex] !== 0) add(vertex, vertices + vertex, 0);
  return {
    graph: { vertices: 2 * vertices, sources: sources.subarray(0, edges), targets: targets.subarray(0, edges) },
    weights: doubled.subarray(0, edges) as MapOf<Weights>,
  };
}

function rangesOf(graph: Graph, weights: Levels, values: Samples): { forest: Forest; range: Float64Array } {
  const topology = weightedTopology(graph, weights);
  checkValues(topology, values);
  const forest = spanningForest(topology, weights);
  return { forest, range: componentRanges(forest, values) };
}

/**
 * W²: each edge gets the range of `values` over the lowest component that holds both its ends. The weights are the natural
 * gradient of the values, W¹, or any others.
 *
 * O(E log V). Najman 2011, equation 11.
 */
export function rangeWatershed(graph: Graph, weights: Levels, values: Samples): Float64Array {
  const { forest, range } = rangesOf(graph, weights, values);
  return paint(forest.graph, { ancestors: ancestorsOf(forest), values: range });
}

/**
 * The closing R_λ: each edge gets the altitude of the lowest component that holds both its ends and over which `values`
 * have a range of at least `lambda`, or Infinity if there is none.
 *
 * O(E log V). Najman 2011, equation 10.
 */
export function rangeClosing(graph: Graph, weights: Levels, values: Samples, lambda: number): Float64Array {
  checkLevel('lambda', lambda);
  const { forest, range } = rangesOf(graph, weights, values);
  return paint(forest.graph, { ancestors: ancestorsOf(forest), values: closedAltitudes(forest, range, lambda) });
}

/**
 * Soille's strong connectivity: each edge gets the greatest weight inside the lowest component that holds both its ends. So
 * the regions at level α are the largest components in which every edge weighs at most α.
 *
 * O(E log V). Not in Najman 2011, which takes constrained connectivity from the same work of Soille's.
 */
export function strongConnectivity<Weights extends Levels>(graph: Graph, weights: Weights): MapOf<Weights> {
  const forest = forestOf(graph, weights);
  return paint(forest.graph, strongSaliency(forest, weights)) as MapOf<Weights>;
}
