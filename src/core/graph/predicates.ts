import type { Levels } from '../raster/samples.js';
import { ancestorsOf, commonAncestor } from './ancestors.js';
import { checkArray, forestOf, type Graph, topologyOf } from './graph.js';
import type { Forest } from './kruskal.js';
import { inducedRegions } from './sections.js';
import type { Topology } from './topology.js';

/** What a predicate finds. A counter-example is an `edge`, an index into the weights, with one of its ends as `vertex`. */
export type Verdict =
  | { holds: true }
  | {
      holds: false;
      reason: 'uncovered-vertex' | 'cut-inside-region' | 'destructible-edge' | 'raised-minimum';
      edge: number;
      vertex: number;
      message: string;
    };

type Refuted = Extract<Verdict, { holds: false }>;

/** The first thing that `inspect` finds, going through the edges in order. */
export function firstOnEdges<Found>(
  graph: Topology,
  inspect: (edge: number, x: number, y: number) => Found | undefined,
): Found | undefined {
  let found: Found | undefined;
  graph.forEachEdge((edge, x, y) => {
    found ??= inspect(edge, x, y);
  });
  return found;
}

function refuted(reason: Refuted['reason'], edge: number, vertex: number, message: string): Refuted {
  return { holds: false, reason, edge, vertex, message };
}

/**
 * Whether the edges that are not 0 in `inside` are a segmentation: every other edge runs between two different components
 * of them.
 *
 * O(E log V). Najman 2011, definition 1.
 */
export function checkSegmentation(graph: Graph, inside: Uint8Array): Verdict {
  const topology = topologyOf(graph);
  checkArray('inside', inside, ['Uint8Array'], topology.slots);
  const { labels } = inducedRegions(topology, (edge) => inside[edge] !== 0);
  const found = firstOnEdges(topology, (edge, x, y) => {
    const vertex = labels[x] === 0 ? x : y;
    if (labels[vertex] === 0)
      return refuted('uncovered-vertex', edge, vertex, `vertex ${vertex} is in no region: all its edges are cut`);
    if (inside[edge] !== 0 || labels[x] !== labels[y]) return undefined;
    return refuted('cut-inside-region', edge, x, `edge ${edge} is cut, but its ends ${x} and ${y} are in one region`);
  });
  return found ?? { holds: true };
}

/**
 * The first edge that weighs more than the connection value of its ends. There is none exactly when the weights are an
 * ultrametric watershed of the doubled graph.
 */
export function firstBypassed(forest: Forest, weights: Levels): { edge: number; connection: number } | undefined {
  const [ancestors, { level }] = [ancestorsOf(forest), forest];
  return firstOnEdges(forest.graph, (edge, x, y) => {
    const connection = weights[edge] === 0 ? 0 : level[commonAncestor(ancestors, x, y)];
    return connection < weights[edge] ? { edge, connection } : undefined;
  });
}

export function refuteBypassed(forest: Forest, weights: Levels): Refuted | undefined {
  const found = firstBypassed(forest, weights);
  if (!found) return undefined;
  const { edge, connection } = found;
  const message = `edge ${edge} weighs ${weights[edge]}, but a path joins its ends at level ${connection}`;
  return refuted('destructible-edge', edge, forest.graph.source(edge), message);
}

/** By vertex, the weight of its lowest edge, which is always in the forest. */
function lowestEdges({ leaves, merges, left, right, level }: Forest): Float64Array {
  const lowest = new Float64Array(leaves);
  for (let m = 0; m < merges; m++) {
    if (left[m] < leaves) lowest[left[m]] = level[m];
    if (right[m] < leaves) lowest[right[m]] = level[m];
  }
  return lowest;
}

/** An edge is W-destructible when the edges below it join its ends, or touch just one of them. */
function refuteTopological(forest: Forest, weights: Levels, lowest: Float64Array): Refuted | undefined {
  const slope = (edge: number, x: number, y: number): Refuted | undefined => {
    const vertex = lowest[x] > lowest[y] ? x : y;
    const below = Math.min(lowest[x], lowest[y]);
    if (lowest[vertex] < weights[edge] || below === weights[edge]) return undefined;
    const message = `edge ${edge} weighs ${weights[edge]} and can be lowered to ${below}: vertex ${vertex} is in no minimum, as it would be on the doubled graph`;
    return refuted('destructible-edge', edge, vertex, message);
  };
  return refuteBypassed(forest, weights) ?? firstOnEdges(forest.graph, slope);
}

/**
 * Whether F is a topological watershed: no edge is W-destructible.
 *
 * O(E log V). Najman 2011, section 3.2.
 */
export function checkTopologicalWatershed(graph: Graph, weights: Levels): Verdict {
  const forest = forestOf(graph, weights);
  return refuteTopological(forest, weights, lowestEdges(forest)) ?? { holds: true };
}

/**
 * Whether F is an ultrametric watershed: a topological watershed whose minima are at 0. W¹ and W² are, on the doubled graph.
 *
 * O(E log V). Najman 2011, definition 10.
 */
export function checkUltrametricWatershed(graph: Graph, weights: Levels): Verdict {
  const forest = forestOf(graph, weights);
  const lowest = lowestEdges(forest);
  const raised = (edge: number, x: number): Refuted | undefined =>
    weights[edge] > 0 && weights[edge] === lowest[x]
      ? refuted('raised-minimum', edge, x, `edge ${edge} is in a minimum, but weighs ${weights[edge]} and not 0`)
      : undefined;
  return refuteTopological(forest, weights, lowest) ?? firstOnEdges(forest.graph, raised) ?? { holds: true };
}
