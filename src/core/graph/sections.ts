// Cross-sections, minima, the component tree and connection values: the paper's section "Topological watershed".
import type { Levels } from '../raster/samples.js';
import { ancestorsOf, commonAncestor } from './ancestors.js';
import { componentsOf, fillComponents } from './components.js';
import { checkLevel, checkWhole, forestOf, type Graph, weightedTopology } from './graph.js';
import type { Forest } from './kruskal.js';
import { labelSets, type Regions, singletons, unite } from './sets.js';
import type { Topology } from './topology.js';

/** Leaves come first, every other node after its children, and the root, its own parent, last. */
export interface Tree {
  parents: Int32Array;
  /** By node; 0 for a leaf. A root at Infinity holds together parts that no path joins. */
  altitudes: Float64Array;
}

/** The components of the graph that some edges induce. */
export function inducedRegions(graph: Topology, isKept: (edge: number) => boolean): Regions {
  const sets = singletons(graph.vertices);
  const touched = new Uint8Array(graph.vertices);
  graph.forEachEdge((edge, x, y) => {
    if (!isKept(edge)) return;
    unite(sets, x, y);
    touched[x] = touched[y] = 1;
  });
  return labelSets(sets, touched);
}

/**
 * The components of the cross-section F[λ], the graph induced by the edges of weight at most `level`. A vertex on no such
 * edge is in none and has label 0; on the doubled graph there is no such vertex.
 *
 * O(E log V). Najman 2011, section 3.1.
 */
export function crossSection(graph: Graph, weights: Levels, level: number): Regions {
  checkLevel('level', level);
  return inducedRegions(weightedTopology(graph, weights), (edge) => weights[edge] <= level);
}

/**
 * The regional minima: components of a cross-section that hold no edge below its level. A minimum has at least two
 * vertices. The one with label `k` lies at `altitudes[k - 1]`.
 *
 * O(E log V). Najman 2011, section 3.1.
 */
export function minima(graph: Graph, weights: Levels): Regions & { altitudes: Float64Array } {
  const forest = forestOf(graph, weights);
  const { leaves, parents, tops } = componentsOf(forest);
  // By component: its label, 0 until it has one, or -1 if it is no minimum.
  const labelOf = new Int32Array(tops.length + 1);
  labelOf[tops.length] = -1;
  for (let node = leaves; node < parents.length - 1; node++) labelOf[parents[node] - leaves] = -1;
  const labels = new Uint32Array(leaves);
  const altitudes = new Float64Array(tops.length);
  let count = 0;
  for (let vertex = 0; vertex < leaves && tops.length > 0; vertex++) {
    const component = parents[vertex] - leaves;
    if (labelOf[component] === 0) {
      altitudes[count++] = forest.level[tops[component]];
      labelOf[component] = count;
    }
    labels[vertex] = Math.max(0, labelOf[component]);
  }
  return { labels, count, altitudes: altitudes.slice(0, count) };
}

export function treeOf(forest: Forest): Tree {
  const components = componentsOf(forest);
  const { parents } = components;
  return { parents, altitudes: fillComponents(components, new Float64Array(parents.length), (m) => forest.level[m]) };
}

/**
 * The component tree C*(F). Its leaves are the vertices, and its other nodes the vertex sets of the components of all
 * cross-sections, each at the lowest level at which it is one, in increasing order of that altitude.
 *
 * O(E log V). Najman 2011, section 3.1.
 */
export function componentTree(graph: Graph, weights: Levels): Tree {
  return treeOf(forestOf(graph, weights));
}

/**
 * The connection value F(x, y) of any two vertices: the least level at which a cross-section joins them. It is 0 from a
 * vertex to itself, and Infinity where no path leads.
 *
 * O(E log V) once, then O(1) a query. Najman 2011, equation 3.
 */
export function connectionValues(graph: Graph, weights: Levels): (x: number, y: number) => number {
  const forest = forestOf(graph, weights);
  const { leaves, merges, level } = forest;
  const ancestors = ancestorsOf(forest);
  return (x, y) => {
    checkWhole('x', x, 0, leaves - 1);
    checkWhole('y', y, 0, leaves - 1);
    if (x === y) return 0;
    const merge = commonAncestor(ancestors, x, y);
    return merge < merges ? level[merge] : Number.POSITIVE_INFINITY;
  };
}
