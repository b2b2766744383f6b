// A tile's α-tree in the form that answers edges: its basins in a row, and the node that joins each to the next.
//
//     position     0   1   2   3   4   5   6       Each border pixel (B) starts a run with the basins that reach the
//     basin        ∅   B   ·   ·   ·   B   ·       border through it. The node that joins two basins of a run is the
//     gap            0   8   7  10   0   9         highest gap between them. Gap 0 separates two runs: only the border
//                                                  graph knows where those meet.
//
// It is all that a tile keeps between the two passes. A node's position is that of any one basin in it.
//     │ counts │ node of each pixel │ position of each node │ gap after each position │ level, range of each node │
//                └──────────────────────────────── u16 ───────────────────────────────┘ └──── above the basins ────┘
import { at, get, set } from '../memory';
import { NODE_LEVELS, nodeCount, nodeOfMerge, OWN_NODES, rootOfNode } from './alpha-tree';
import { basinCount } from './basins';
import { merges, mergesEnd, parentOf } from './kruskal';
import { Level } from './level';
import { joinNodes, NODE_BYTES } from './nodes';
import { NODE_RANGES } from './ranges';
import { ITEM_BYTES, payloadOf } from './sort';
import { firstOf, NODES, PIXELS, secondOf } from './tile';

/** The counts at a dendrogram's start. Never constructed: it names the fields of a record. */
export class Dendrogram {
  pixels: u32 = 0;
  basins: u32 = 0;
  nodes: u32 = 0;
}

/** The most that a dendrogram takes for each pixel. Its counts fit in the room of a few more. */
export const DENDROGRAM_BYTES: usize = 8 + NODE_BYTES;

/** For a root, the length of its run: itself and the basins off the border that it has absorbed. */
const SIZES = memory.data(PIXELS * 2, 16);
const POSITIONS = memory.data(NODES * 2, 16);
/** The merges whose loser does not touch the border. */
const ABSORBED = memory.data(PIXELS * 4, 16);

export function ownNodesOf(tree: Dendrogram): usize {
  return changetype<usize>(tree) + offsetof<Dendrogram>();
}

export function positionsOf(tree: Dendrogram): usize {
  return at<u16>(ownNodesOf(tree), tree.pixels);
}

export function gapsOf(tree: Dendrogram): usize {
  return at<u16>(positionsOf(tree), tree.nodes);
}

export function nodesOf(tree: Dendrogram): usize {
  return at<u16>(gapsOf(tree), tree.basins);
}

export function endOf(tree: Dendrogram): usize {
  return nodesOf(tree) + (tree.nodes - tree.basins) * NODE_BYTES;
}

/** Gives each loser an offset from its winner's position, past the basins that the winner had then. Returns their count. */
function measureRuns(borderCount: u32): u32 {
  let count: u32 = 0;
  for (let merge = merges, end = mergesEnd; merge < end; merge += ITEM_BYTES) {
    set<u32>(ABSORBED, count, payloadOf(merge));
    count += <u32>(secondOf(payloadOf(merge)) > borderCount);
  }
  for (let basin: u32 = 0; basin < basinCount; basin += 8) v128.store(at<u16>(SIZES, basin), i16x8.splat(1));
  for (let i: u32 = 0; i < count; i++) {
    const winner = firstOf(get<u32>(ABSORBED, i));
    const loser = secondOf(get<u32>(ABSORBED, i));
    const size = get<u16>(SIZES, winner);
    set<u16>(POSITIONS, loser, size);
    set<u16>(SIZES, winner, size + get<u16>(SIZES, loser));
  }
  return count;
}

/** The border's runs come first, in its order; then the components that a mask cuts off from it. */
function placeRoots(gaps: usize, borderCount: u32): void {
  for (let basin: u32 = 0, next: u32 = 0; next < basinCount; basin++) {
    if (basin > borderCount && parentOf(basin) !== basin) continue;
    set<u16>(POSITIONS, basin, <u16>next);
    next += get<u16>(SIZES, basin);
    set<u16>(gaps, next - 1, 0);
  }
}

/** Undoes the merges from the last to the first, so that a winner has its position before its losers. */
export function orderBasins(gaps: usize, borderCount: u32): void {
  const count = measureRuns(borderCount);
  placeRoots(gaps, borderCount);
  for (let i = <i32>count - 1; i >= 0; i--) {
    const loser = secondOf(get<u32>(ABSORBED, i));
    const position = <u32>get<u16>(POSITIONS, firstOf(get<u32>(ABSORBED, i))) + get<u16>(POSITIONS, loser);
    set<u16>(POSITIONS, loser, <u16>position);
    set<u16>(gaps, position - 1, <u16>nodeOfMerge(loser));
  }
}

export function writeDendrogram(tree: Dendrogram, pixels: u32, borderCount: u32): void {
  const basins = basinCount;
  const nodes = nodeCount;
  tree.pixels = pixels;
  tree.basins = basins;
  tree.nodes = nodes;
  orderBasins(gapsOf(tree), borderCount);
  for (let node = basins; node < nodes; node++) set<u16>(POSITIONS, node, get<u16>(POSITIONS, rootOfNode(node)));
  memory.copy(ownNodesOf(tree), OWN_NODES, pixels * 2);
  memory.copy(positionsOf(tree), POSITIONS, nodes * 2);
  joinNodes(nodesOf(tree), nodes - basins, at<Level>(NODE_LEVELS, basins), at<Level>(NODE_RANGES, basins));
}
