// Arrays of dendrogram nodes. A node is its level and then its range: the W¹ and W² of the edges whose ends meet in it.
import { set } from '../memory';
import { copyPair, getLanes, LANES, setLanes } from './lanes';
import { Level } from './level';

export const NODE_BYTES: usize = 2 * sizeof<Level>();
export const NODE_LANES: u32 = LANES / 2;

function nodeLevel(nodes: usize, node: u32): Level {
  return load<Level>(nodes + node * NODE_BYTES);
}

function nodeRange(nodes: usize, node: u32): Level {
  return load<Level>(nodes + node * NODE_BYTES, sizeof<Level>());
}

export function setNode(nodes: usize, node: u32, level: Level, range: Level): void {
  store<Level>(nodes + node * NODE_BYTES, level);
  store<Level>(nodes + node * NODE_BYTES, range, sizeof<Level>());
}

export function copyNode(targets: usize, target: u32, sources: usize, source: u32): void {
  copyPair(targets + target * NODE_BYTES, sources + source * NODE_BYTES);
}

/** A vector of the nodes that lie at the next few addresses of a list. */
export function gatherNodes(addresses: usize): v128 {
  if (NODE_BYTES === 16) return v128.load(load<u32>(addresses));
  if (NODE_BYTES === 8) return v128.load64_lane(load<u32>(addresses, 4), v128.load64_zero(load<u32>(addresses)), 1);
  let nodes = v128.load32_zero(load<u32>(addresses));
  if (NODE_BYTES === 4) {
    nodes = v128.load32_lane(load<u32>(addresses, 4), nodes, 1);
    nodes = v128.load32_lane(load<u32>(addresses, 8), nodes, 2);
    return v128.load32_lane(load<u32>(addresses, 12), nodes, 3);
  }
  nodes = v128.load16_lane(load<u32>(addresses, 4), nodes, 1);
  nodes = v128.load16_lane(load<u32>(addresses, 8), nodes, 2);
  nodes = v128.load16_lane(load<u32>(addresses, 12), nodes, 3);
  nodes = v128.load16_lane(load<u32>(addresses, 16), nodes, 4);
  nodes = v128.load16_lane(load<u32>(addresses, 20), nodes, 5);
  nodes = v128.load16_lane(load<u32>(addresses, 24), nodes, 6);
  return v128.load16_lane(load<u32>(addresses, 28), nodes, 7);
}

/** Pairs the first half of a vector of levels with that of a vector of ranges. */
function interleave(levels: v128, ranges: v128): v128 {
  if (sizeof<Level>() === 1)
    return i8x16.shuffle(levels, ranges, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  if (sizeof<Level>() === 2) return i16x8.shuffle(levels, ranges, 0, 8, 1, 9, 2, 10, 3, 11);
  return sizeof<Level>() === 4 ? i32x4.shuffle(levels, ranges, 0, 4, 1, 5) : i64x2.shuffle(levels, ranges, 0, 2);
}

export function joinNodes(nodes: usize, count: u32, levels: usize, ranges: usize): void {
  for (let i: u32 = 0; i < count; i += NODE_LANES)
    v128.store(nodes + i * NODE_BYTES, interleave(getLanes(levels, i), getLanes(ranges, i)));
}

/** Reorders a vector of nodes into their levels and then their ranges. */
function levelsFirst(nodes: v128): v128 {
  if (sizeof<Level>() === 1) return i8x16.shuffle(nodes, nodes, 0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15);
  if (sizeof<Level>() === 2) return i16x8.shuffle(nodes, nodes, 0, 2, 4, 6, 1, 3, 5, 7);
  return sizeof<Level>() === 4 ? i32x4.shuffle(nodes, nodes, 0, 2, 1, 3) : nodes;
}

/** Writes exactly `count` levels and ranges, since what follows them belongs to another tile. */
export function splitNodes(nodes: usize, count: u32, levels: usize, ranges: usize): void {
  if (count < LANES) {
    for (let i: u32 = 0; i < count; i++) {
      set<Level>(levels, i, nodeLevel(nodes, i));
      set<Level>(ranges, i, nodeRange(nodes, i));
    }
    return;
  }
  for (let next: u32 = 0; next < count; next += LANES) {
    const i = min(next, count - LANES);
    const first = levelsFirst(v128.load(nodes + i * NODE_BYTES));
    const second = levelsFirst(v128.load(nodes + i * NODE_BYTES, 16));
    setLanes(levels, i, i64x2.shuffle(first, second, 0, 2));
    setLanes(ranges, i, i64x2.shuffle(first, second, 1, 3));
  }
}
