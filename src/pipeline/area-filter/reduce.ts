// The area filter on part of an image. On the whole, it takes the edges between regions in order, and joins the two
// sides if one is small. A small set is always a whole component of the edges so far, so an edge joins exactly when one
// of those components is small, which can often be told from a part:
//
//   closed and small      all its edges are here, so it is what it seems: the edge joins
//   both large            they can only be larger in truth: the edge does not join
//   open and small        it may have grown elsewhere: the edge is left for a larger part to decide
//
// A node is open if it touches pixels beyond the part. What is left is a much smaller graph of the same kind. Where a
// closed set joins an open one that may still be small, that graph notes the growth in its place among the edges.
import { find, singletons } from '../../core/graph/sets.js';
import { release } from '../../runtime/transfer.js';

/** Each is a region of the finer cut, with those that have joined it. */
export interface Nodes {
  /** By which other parts know the node. */
  labels: Uint32Array;
  /** The lowest label among its regions. */
  least: Uint32Array;
  /** Before any edge. They stop at the least area. */
  areas: Int32Array;
  /** The number, from 1, of the last block that the node touches; 0 if it is closed. */
  lastBlock: Uint32Array;
}

/** Two nodes for each edge. A negative second one is no node, but the pixels by which the first grows. */
export type Ends = Int32Array;

/** The sets that a part's nodes have fallen into. The first ones are the nodes that are left; the rest are finished. */
interface Reduction {
  setOf: Uint32Array;
  left: Nodes;
  /** The lowest label in each finished set. */
  finished: Uint32Array;
  /** The edges that are left, in order: their ends, and their indices in the part. */
  ends: Ends;
  edges: Uint32Array;
  /** The components that stay small, since nothing else touches them. */
  isolated: number;
}

export function createNodes(count: number): Nodes {
  const words = (): Uint32Array => new Uint32Array(count);
  return { labels: words(), least: words(), areas: new Int32Array(count), lastBlock: words() };
}

interface Joined {
  sets: Int32Array;
  /** Of each edge that is left: its index, and its two ends. */
  undecided: number[];
  isolated: number;
}

function joinInOrder({ areas, lastBlock }: Nodes, ends: Ends, order: Uint32Array, minArea: number): Joined {
  const [components, sets] = [singletons(areas.length), singletons(areas.length)];
  const size = areas.slice();
  const open = new Uint8Array(areas.length);
  for (let node = 0; node < open.length; node++) open[node] = Number(lastBlock[node] > 0);
  const undecided: number[] = [];
  for (let rank = 0; rank < order.length; rank++) {
    const edge = order[rank];
    let first = ends[2 * edge];
    let second = ends[2 * edge + 1];
    let a = find(components, first);
    if (second < 0) {
      if (size[a] < minArea && open[a]) undecided.push(edge, first, second);
      size[a] = Math.min(minArea, size[a] - second);
      continue;
    }
    let b = find(components, second);
    if (a === b || (size[a] >= minArea && size[b] >= minArea)) continue;
    // From here on, b is the closed and small side if there is one.
    if (!open[a] && size[a] < minArea && (open[b] || size[a] < size[b])) [a, b, first, second] = [b, a, second, first];
    if (open[b] || size[b] >= minArea) undecided.push(edge, first, second);
    else {
      if (open[a] && size[a] < minArea) undecided.push(edge, first, -size[b]);
      // A set's root is its open node if it has one. The root of a closed, small component is that of its set too.
      sets[b] = first;
    }
    components[b] = a;
    size[a] = Math.min(minArea, size[a] + size[b]);
    open[a] |= open[b];
  }
  let isolated = 0;
  for (let node = 0; node < open.length; node++)
    if (components[node] < 0 && !open[node] && size[node] < minArea) isolated++;
  release(components, size, open);
  return { sets, undecided, isolated };
}

/** `order` lists the edges by level, gradient and position. */
export function reduce(nodes: Nodes, ends: Ends, order: Uint32Array, minArea: number): Reduction {
  const { sets, undecided, isolated } = joinInOrder(nodes, ends, order, minArea);
  const count = sets.length;
  const NONE = 2 ** 32 - 1;
  const setOf = new Uint32Array(count).fill(NONE);
  const roots: number[] = [];
  const keep = (node: number): number => {
    const root = find(sets, node);
    if (setOf[root] === NONE) setOf[root] = roots.push(root) - 1;
    return setOf[root];
  };
  for (let node = 0; node < count; node++) if (nodes.lastBlock[node] > 0) keep(node);
  const edges = new Uint32Array(undecided.length / 3);
  const endsLeft = new Int32Array(2 * edges.length);
  for (let edge = 0; edge < edges.length; edge++) {
    const second = undecided[3 * edge + 2];
    edges[edge] = undecided[3 * edge];
    endsLeft[2 * edge] = keep(undecided[3 * edge + 1]);
    endsLeft[2 * edge + 1] = second < 0 ? second : keep(second);
  }

  let total = roots.length;
  for (let node = 0; node < count; node++) if (sets[node] < 0 && setOf[node] === NONE) setOf[node] = total++;
  const least = new Uint32Array(total).fill(NONE);
  for (let node = 0; node < count; node++) {
    const set = setOf[find(sets, node)];
    setOf[node] = set;
    if (nodes.least[node] < least[set]) least[set] = nodes.least[node];
  }
  const left = { ...createNodes(roots.length), least: least.slice(0, roots.length) };
  for (const [set, root] of roots.entries()) {
    left.labels[set] = nodes.labels[root];
    left.lastBlock[set] = nodes.lastBlock[root];
    // A closed set has an undecided edge only once it is large.
    left.areas[set] = left.lastBlock[set] > 0 ? nodes.areas[root] : minArea;
  }
  release(sets);
  return { setOf, left, finished: least.slice(roots.length), ends: endsLeft, edges, isolated };
}
