// The paper's main theorem, in both directions: hierarchical segmentations and ultrametric watersheds are one thing.
import type { Levels } from '../raster/samples.js';
import { ancestorsOf } from './ancestors.js';
import {
  checkArray,
  checkLevel,
  forestOf,
  type Graph,
  INDEX_ARRAYS,
  refuse,
  topologyOf,
  WEIGHT_ARRAYS,
} from './graph.js';
import { type Merges, spanningForest } from './kruskal.js';
import { refuteBypassed } from './predicates.js';
import { paint } from './saliency.js';
import { type Tree, treeOf } from './sections.js';
import { labelSets, type Regions, singletons, unite } from './sets.js';
import { ListTopology, type Topology } from './topology.js';

/** A tree whose leaves are regions: leaf `k - 1` is the region with label `k`. */
export interface Dendrogram extends Tree, Regions {}

/** A tree laid out as `Tree` is. Its leaves are the vertices or, given `labels`, the regions as in a `Dendrogram`. */
export interface Hierarchy {
  parents: Int32Array | Uint32Array;
  altitudes: Levels;
  labels?: Uint32Array | Int32Array;
}

/**
 * The hierarchical segmentation of an ultrametric watershed: its regions at level 0, and the tree of their unions. A vertex
 * on no edge of weight 0 is a region by itself, as on the doubled graph, so W¹ and W² are taken as they are. Throws on
 * weights that `ultrametricOpening` would change.
 *
 * O(E log V). Najman 2011, theorem 13.
 */
export function dendrogram(graph: Graph, weights: Levels): Dendrogram {
  const forest = forestOf(graph, weights);
  const refuted = refuteBypassed(forest, weights);
  if (refuted) throw new RangeError(`weights must be an ultrametric watershed, but ${refuted.message}`);
  const { graph: topology, leaves, merges, edge, level } = forest;
  const sets = singletons(leaves);
  let flat = 0;
  for (; flat < merges && level[flat] === 0; flat++)
    unite(sets, topology.source(edge[flat]), topology.target(edge[flat]));
  const { labels, count } = labelSets(sets, topology.mask);
  const sources = edge.subarray(flat).map((at) => labels[topology.source(at)] - 1);
  const targets = edge.subarray(flat).map((at) => labels[topology.target(at)] - 1);
  return { labels, count, ...treeOf(spanningForest(new ListTopology(count, sources, targets), level.subarray(flat))) };
}

/** Checks the layout, and counts the leaves. */
function leavesOf({ parents, altitudes }: Hierarchy): number {
  checkArray('hierarchy.parents', parents, INDEX_ARRAYS);
  checkArray('hierarchy.altitudes', altitudes, WEIGHT_ARRAYS, parents.length);
  const root = parents.length - 1;
  if (parents[root] !== root) refuse('the last of hierarchy.parents', `its own index, ${root}`, parents[root]);
  const isParent = new Uint8Array(parents.length);
  for (let node = 0; node < root; node++) {
    const parent = parents[node];
    if (!(parent > node && parent <= root)) refuse(`hierarchy.parents[${node}]`, `from ${node + 1} to ${root}`, parent);
    if (!(altitudes[node] >= 0)) checkLevel(`hierarchy.altitudes[${node}]`, altitudes[node]);
    if (!(altitudes[parent] >= altitudes[node]))
      refuse(`hierarchy.altitudes[${parent}]`, `at least that of its child, ${altitudes[node]}`, altitudes[parent]);
    isParent[parent] = 1;
  }
  const leaves = root === 0 ? 1 : isParent.indexOf(1);
  const late = isParent.indexOf(0, leaves);
  if (late >= 0) throw new RangeError(`hierarchy must list its leaves first, but leaf ${late} follows node ${leaves}`);
  return leaves;
}

/** Checks that each vertex has a leaf and each leaf a vertex, and counts the vertices beyond one a leaf. */
function checkLabels({ vertices, mask }: Topology, { labels }: Hierarchy, leaves: number): number {
  if (labels === undefined) {
    if (leaves !== vertices) refuse('the number of leaves', `that of the vertices, ${vertices}`, leaves);
    return 0;
  }
  checkArray('hierarchy.labels', labels, INDEX_ARRAYS, vertices);
  const used = new Uint8Array(leaves);
  let further = 0;
  for (let vertex = 0; vertex < vertices; vertex++) {
    if (mask?.[vertex] === 0) continue;
    if (!(labels[vertex] >= 1 && labels[vertex] <= leaves))
      refuse(`hierarchy.labels[${vertex}]`, `from 1 to the number of leaves, ${leaves}`, labels[vertex]);
    further += used[labels[vertex] - 1];
    used[labels[vertex] - 1] = 1;
  }
  // With every pixel masked, the tree is a root and nothing else.
  const empty = leaves > 1 ? used.indexOf(0) : -1;
  if (empty >= 0) throw new RangeError(`leaf ${empty} of the hierarchy has no vertex: no label is ${empty + 1}`);
  return further;
}

/** The same tree with each node's children merged one by one. */
function binary({ parents, altitudes }: Hierarchy, leaves: number): Merges & { level: Float64Array } {
  const [left, right, level] = [new Int32Array(leaves - 1), new Int32Array(leaves - 1), new Float64Array(leaves - 1)];
  // By node, the binary node that holds those of its children seen so far.
  const gathered = new Int32Array(parents.length).fill(-1);
  let merges = 0;
  for (let node = 0; node < parents.length - 1; node++) {
    const parent = parents[node];
    const child = node < leaves ? node : gathered[node];
    if (gathered[parent] < 0) {
      gathered[parent] = child;
      continue;
    }
    left[merges] = gathered[parent];
    right[merges] = child;
    level[merges] = altitudes[parent];
    gathered[parent] = leaves + merges++;
  }
  return { leaves, merges, left, right, level };
}

/**
 * A cross-section of the map can only split the hierarchy's regions, so they are all connected when the two have as many
 * regions at every finite level: when they merge equally often at each.
 */
function checkConnected(graph: Topology, map: Float64Array, levels: Float64Array, inLeaves: number): void {
  const { level, merges } = spanningForest(graph, map);
  const wanted = levels.toSorted();
  for (let m = 0; m < inLeaves + wanted.length; m++) {
    const at = m < inLeaves ? 0 : wanted[m - inLeaves];
    if ((m < merges ? level[m] : Number.POSITIVE_INFINITY) > at)
      throw new RangeError(
        `hierarchy must have connected regions, but one at altitude ${at} is not connected in the graph`,
      );
  }
}

/**
 * The saliency map of a hierarchy of connected regions: each edge gets the altitude of the lowest node that holds both its
 * ends, or 0 inside a leaf. Throws if a region is not connected, since no edge map stands for such a hierarchy.
 *
 * O(E log V). Najman 2011, property 12 and theorem 13.
 */
export function saliencyMap(graph: Graph, hierarchy: Hierarchy): Float64Array {
  const topology = topologyOf(graph);
  if (typeof hierarchy !== 'object' || hierarchy === null) refuse('hierarchy', '{ parents, altitudes }', hierarchy);
  const leaves = leavesOf(hierarchy);
  const inLeaves = checkLabels(topology, hierarchy, leaves);
  const tree = binary(hierarchy, leaves);
  const ancestors = ancestorsOf(tree);
  const { position } = ancestors;
  if (hierarchy.labels) ancestors.position = new Int32Array(hierarchy.labels).map((label) => position[label - 1]);
  const map = paint(topology, { ancestors, values: tree.level });
  checkConnected(topology, map, tree.level, inLeaves);
  return map;
}
