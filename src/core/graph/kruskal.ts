import { allocate, type Levels, sampleTypeOf } from '../raster/samples.js';
import { releaseWhole } from '../release.js';
import { find, hop } from './sets.js';
import { sortEdges } from './sort.js';
import type { Topology } from './topology.js';

/**
 * Binary trees, one per connected part. Nodes below `leaves` are vertices; merge `m` is node `leaves + m` and joins the
 * earlier nodes `left[m]` and `right[m]`. So a loop over the merges goes bottom-up, and backwards top-down.
 *
 *          6          leaves = 4, merges = 3
 *        ┌─┴──┐       left  = [0, 2, 4]
 *        4    5       right = [1, 3, 5]
 *       ┌┴┐  ┌┴┐
 *       0 1  2 3
 */
export interface Merges {
  leaves: number;
  merges: number;
  left: Int32Array;
  right: Int32Array;
}

/** A minimum spanning forest, with the binary partition tree that Kruskal's algorithm makes of it. */
export interface Forest extends Merges {
  /** `graph.source(edge[m])` is a vertex below `left[m]`, and `graph.target(edge[m])` one below `right[m]`. */
  graph: Topology;
  /** By merge, the edge that made it: an index into the weights. Sorted by weight, then in the graph's order of ties. */
  edge: Uint32Array;
  /** By merge, that edge's weight. */
  level: Levels;
}

/** Kruskal's algorithm. The weights must not be negative or NaN. */
export function spanningForest(graph: Topology, weights: Levels): Forest {
  const leaves = graph.vertices;
  const sorted = sortEdges(graph.candidates(weights), weights);
  const most = Math.min(sorted.length, Math.max(0, leaves - 1));
  const [left, right] = [new Int32Array(most), new Int32Array(most)];
  const merges = mergeInOrder(graph, sorted, left, right);
  const edge = sorted.subarray(0, merges);
  const level = allocateLike(weights, merges);
  for (let m = 0; m < merges; m++) level[m] = weights[edge[m]];
  return { graph, leaves, merges, edge, level, left: left.subarray(0, merges), right: right.subarray(0, merges) };
}

export function releaseForest({ edge, level, left, right }: Forest): void {
  releaseWhole(edge, level, left, right);
}

const BATCH = 256;

/** Fills `ends` with an element of the set of each end of some edges, at or near its root. */
function approach(graph: Topology, sets: Int32Array, edges: Uint32Array, ends: Int32Array): void {
  for (let i = 0; i < edges.length; i++) {
    ends[2 * i] = hop(sets, graph.source(edges[i]));
    ends[2 * i + 1] = hop(sets, graph.target(edges[i]));
  }
  for (let i = 0; i < 2 * edges.length; i++) ends[i] = hop(sets, hop(sets, ends[i]));
}

/** Moves the edges that join two sets to the front of `edges`, and counts them. */
function mergeInOrder(graph: Topology, edges: Uint32Array, left: Int32Array, right: Int32Array): number {
  const leaves = graph.vertices;
  // A root holds the complement of its set's top node.
  const sets = new Int32Array(leaves);
  for (let vertex = 0; vertex < leaves; vertex++) sets[vertex] = ~vertex;
  const ends = new Int32Array(2 * BATCH);
  let merges = 0;
  for (let i = 0; i < edges.length; i++) {
    const slot = i & (BATCH - 1);
    if (slot === 0) approach(graph, sets, edges.subarray(i, i + BATCH), ends);
    const edge = edges[i];
    const a = find(sets, ends[2 * slot]);
    const b = find(sets, ends[2 * slot + 1]);
    if (a === b) continue;
    const nodeA = ~sets[a];
    const nodeB = ~sets[b];
    // The set that merged last is nearly always the larger, so it stays the root and no sizes are kept.
    const root = a ^ ((a ^ b) & ((nodeA - nodeB) >> 31));
    sets[a ^ b ^ root] = root;
    sets[root] = ~(leaves + merges);
    left[merges] = nodeA;
    right[merges] = nodeB;
    edges[merges++] = edge;
  }
  releaseWhole(sets);
  return merges;
}

export function allocateLike<Values extends Levels>(model: Values, length: number): Values {
  return allocate(sampleTypeOf(model), length) as Values;
}

/** By merge, the number of leaves below it. */
export function mergeAreas({ leaves, merges, left, right }: Merges): Uint32Array {
  const area = new Uint32Array(merges);
  for (let m = 0; m < merges; m++)
    area[m] = (left[m] < leaves ? 1 : area[left[m] - leaves]) + (right[m] < leaves ? 1 : area[right[m] - leaves]);
  return area;
}
