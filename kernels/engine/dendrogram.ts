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
import { MERGE_LEVEL, MERGE_OFFSET, MERGE_ROOTS, ON_BORDER, PARENT, SIZE } from './kruskal';
import { Level } from './level';
import { MERGE_RANGE, VERTEX } from './ranges';
import { firstOf, secondOf, TILE } from './tile';

export const NODE_BYTES: usize = 2 * sizeof<Level>();

/**
 * An anchor is a node that touches the border, so that its range is not known yet:
 *     │ a border vertex in it: u32 │ where the node lies, from the first dendrogram's start: u32 │
 */
export const ANCHOR_BYTES: usize = 8;

/** The latest node seen above each root. */
const ABOVE = memory.data(TILE * 2, 16);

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

export function nodeLevel(nodes: usize, node: u32): Level {
  return load<Level>(nodes + node * NODE_BYTES);
}

export function nodeRange(nodes: usize, node: u32): Level {
  return load<Level>(nodes + node * NODE_BYTES, sizeof<Level>());
}

export function setNode(nodes: usize, node: u32, level: Level, range: Level): void {
  store<Level>(nodes + node * NODE_BYTES, level);
  store<Level>(nodes + node * NODE_BYTES, range, sizeof<Level>());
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
 * complete. Appends the anchors, and returns the end of their list.
 */
export function placeMerges(dendrogram: usize, pixels: u32, merges: u32, anchor: usize): usize {
  const positions = positionsOf(dendrogram);
  const gaps = gapsOf(dendrogram, pixels);
  const nodes = nodesOf(dendrogram, pixels);
  let next: u32 = 1;
  let firstOfLevel: u32 = 1;
  let previous: Level = 0;
  for (let merge = <i32>merges - 1; merge >= 0; merge--) {
    const winner = firstOf(get<u32>(MERGE_ROOTS, merge));
    const loser = secondOf(get<u32>(MERGE_ROOTS, merge));
    const offset = get<u32>(MERGE_OFFSET, merge);
    const level = get<Level>(MERGE_LEVEL, merge);
    firstOfLevel = select<u32>(firstOfLevel, next, level === previous);
    previous = level;

    const above: u32 = get<u16>(ABOVE, winner);
    const isNew = <u32>(above < firstOfLevel);
    const node = select<u32>(next, above, isNew);
    set<u16>(ABOVE, winner, <u16>node);
    set<u16>(ABOVE, loser, <u16>node);
    const position = (<u32>get<u16>(positions, winner) + offset) % ON_BORDER;
    set<u16>(positions, loser, <u16>position);
    set<u16>(gaps, position - 1, <u16>node);

    // Written regardless, and kept only if counted.
    setNode(nodes, next, level, get<Level>(MERGE_RANGE, merge));
    store<u32>(anchor, winner);
    store<u32>(anchor, next, 4);
    anchor += (isNew & (offset / ON_BORDER)) * ANCHOR_BYTES;
    next += isNew;
  }
  setNode(nodes, 0, 0, 0);
  setNode(nodes, next, 0, 0);
  store<u32>(dendrogram, next + 1);
  return anchor;
}

/** Turns the pixels and node numbers that `placeMerges` left in anchors into vertices and offsets. */
export function publishAnchors(anchor: usize, end: usize, nodesOffset: usize): void {
  for (; anchor < end; anchor += ANCHOR_BYTES) {
    store<u32>(anchor, get<u32>(VERTEX, load<u32>(anchor)));
    store<u32>(anchor, nodesOffset + load<u32>(anchor, 4) * NODE_BYTES, 4);
  }
}
