// A tile's dendrogram, in the form that answers edges: its leaves in a row, and the node that joins each to the next.
//
//     position     0   1   2   3   4   5         Each border pixel (B) starts a run with the pixels that reach the
//     pixel        B   ·   ·   ·   B   ·         border through it. Nodes are numbered from the highest down, so the
//     gap            3   4   1   0   2           node that joins two leaves is the least gap between them. Gap 0 parts
//                                                two runs: only the border graph knows where those meet.
//
// It is all that a tile keeps between the two passes, laid out as
//     │ node count: u32 │ position of each pixel: u16 │ gap after each position: u16 │ level, range of each node │
import { at, get, set } from '../memory';
import { placeFlatZones } from './flat-zones';
import { MERGE_LEVEL, MERGE_OFFSET, MERGE_ROOTS, ON_BORDER, PARENT, SIZE } from './kruskal';
import { Level } from './level';
import { NODE_BYTES, setNode } from './nodes';
import { MERGE_RANGE, VERTEX } from './ranges';
import { firstOf, secondOf, TILE } from './tile';

/**
 * An anchor is a node that touches the border, so that its range is not known yet:
 *     │ a border vertex in it: u32 │ where the node lies, from the first dendrogram's start: u32 │
 */
export const ANCHOR_BYTES: usize = 8;

/** The latest node seen above each root. */
const ABOVE = memory.data(TILE * 2, 16);
/** For each node, the merge that completes it. */
const LAST_MERGE = memory.data(TILE * 2, 16);

/** With the two nodes that every dendrogram has: 0 between runs, and a last one, of level 0, for a leaf and itself. */
export function nodeCount(dendrogram: usize): u32 {
  return load<u32>(dendrogram);
}

export function positionsOf(dendrogram: usize): usize {
  return dendrogram + 4;
}

export function gapsOf(dendrogram: usize, pixels: u32): usize {
  return at<u16>(positionsOf(dendrogram), pixels + 2);
}

export function nodesOf(dendrogram: usize, pixels: u32): usize {
  return at<u16>(gapsOf(dendrogram, pixels), pixels + 2);
}

export function endOf(dendrogram: usize, pixels: u32): usize {
  return nodesOf(dendrogram, pixels) + nodeCount(dendrogram) * NODE_BYTES;
}

/** Starts a root's run at `next`, and returns where the run after it starts. */
function placeRoot(positions: usize, gaps: usize, root: u32, next: u32): u32 {
  const end = next + (get<u32>(SIZE, root) % ON_BORDER);
  set<u16>(positions, root, <u16>next);
  set<u16>(ABOVE, root, 0);
  set<u16>(gaps, end - 1, 0);
  return end;
}

/** The border's runs come first, in its order; then the components that a mask cuts off from it. */
export function placeRoots(dendrogram: usize, pixels: u32, border: usize, borderCount: u32): void {
  const positions = positionsOf(dendrogram);
  const gaps = gapsOf(dendrogram, pixels);
  let next: u32 = 0;
  for (let i: u32 = 0; i < borderCount; i++) next = placeRoot(positions, gaps, get<u32>(border, i), next);
  for (let p: u32 = 0; next < pixels; p++)
    if (get<u16>(PARENT, p) === p && get<u32>(SIZE, p) < ON_BORDER) next = placeRoot(positions, gaps, p, next);
  set<u16>(positions, pixels, <u16>(pixels + 1));
  set<u16>(ABOVE, pixels, 0);
}

/**
 * Undoes the merges from the last to the first: each loser's leaves lie right after those that the winner had then.
 * Merges of one component at one level share the node of the last, since a range counts only once its level is
 * complete. Returns the number of the first node not used.
 */
export function placeMerges(positions: usize, gaps: usize, merges: u32): u32 {
  let next: u32 = 1;
  let firstOfLevel: u32 = 1;
  let previous: Level = 0;
  for (let merge = <i32>merges - 1; merge >= 0; merge--) {
    const winner = firstOf(get<u32>(MERGE_ROOTS, merge));
    const loser = secondOf(get<u32>(MERGE_ROOTS, merge));
    const level = get<Level>(MERGE_LEVEL, merge);
    firstOfLevel = select<u32>(firstOfLevel, next, level === previous);
    previous = level;

    const above: u32 = get<u16>(ABOVE, winner);
    const node = select<u32>(next, above, above < firstOfLevel);
    set<u16>(LAST_MERGE, next, <u16>merge);
    next += <u32>(above < firstOfLevel);
    set<u16>(ABOVE, winner, <u16>node);
    set<u16>(ABOVE, loser, <u16>node);

    const position = (<u32>get<u16>(positions, winner) + get<u32>(MERGE_OFFSET, merge)) % ON_BORDER;
    set<u16>(positions, loser, <u16>position);
    set<u16>(gaps, position - 1, <u16>node);
  }
  return next;
}

/** Writes the nodes, and appends those that touch the border to the anchors. Returns the end of the anchors. */
function describeNodes(nodes: usize, bottom: u32, origin: usize, anchor: usize): usize {
  for (let node: u32 = 1; node < bottom; node++) {
    const merge: u32 = get<u16>(LAST_MERGE, node);
    setNode(nodes, node, get<Level>(MERGE_LEVEL, merge), get<Level>(MERGE_RANGE, merge));
    // Written regardless, and kept only if counted.
    store<u32>(anchor, get<u32>(VERTEX, firstOf(get<u32>(MERGE_ROOTS, merge))));
    store<u32>(anchor, nodes + node * NODE_BYTES - origin, 4);
    anchor += (get<u32>(MERGE_OFFSET, merge) / ON_BORDER) * ANCHOR_BYTES;
  }
  setNode(nodes, 0, 0, 0);
  setNode(nodes, bottom, 0, 0);
  return anchor;
}

/** Writes the tile's dendrogram, and returns the new end of the anchors, whose offsets count from `origin`. */
export function writeDendrogram(dendrogram: usize, pixels: u32, merges: u32, origin: usize, anchor: usize): usize {
  const positions = positionsOf(dendrogram);
  const gaps = gapsOf(dendrogram, pixels);
  const bottom = placeMerges(positions, gaps, merges);
  placeFlatZones(positions, gaps, bottom);
  store<u32>(dendrogram, bottom + 1);
  return describeNodes(nodesOf(dendrogram, pixels), bottom, origin, anchor);
}
