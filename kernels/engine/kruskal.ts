// Kruskal's algorithm ("On the shortest spanning subtree of a graph", 1956) on the basins of a tile. The lower number wins
// every union, and the border's basins have the lowest, so a component touches the border exactly when its root is on it.
import { at } from '../memory';
import { BASINS, basinCount, basinOf } from './basins';
import { Box, directions, MAX_DIRECTIONS, pixelCount, stepIn } from './grid';
import { bitsOf, getLanes, LANES } from './lanes';
import { Level } from './level';
import { addItem, copyItem, ITEM_BYTES, itemAt, keyAt, openItems, payloadOf, setPayload, sortItems } from './sort';
import { enumerate, firstOf, PIXELS, pair, secondOf } from './tile';
import { candidatesOf, weightsOf } from './weights';

const EDGE_ITEMS = memory.data(2 * MAX_DIRECTIONS * PIXELS * <i32>ITEM_BYTES, 16);
const PARENTS = memory.data(PIXELS * 2, 16);

/** In order of level. An item is the pair of the roots that merged: the winner and the loser. */
export let merges: usize = 0;
export let mergesEnd: usize = 0;

export function resetParents(): void {
  enumerate(PARENTS, basinCount);
}

export function parentOf(basin: u32): u32 {
  return load<u16>(basin * 2, PARENTS);
}

export function setParent(basin: u32, parent: u32): void {
  store<u16>(basin * 2, <u16>parent, PARENTS);
}

/** Finds a root by path halving (Tarjan and van Leeuwen, 1984), for the few basins that lie deep. */
export function findRoot(basin: u32): u32 {
  for (let parent = parentOf(basin); parent !== basin; parent = parentOf(basin)) {
    const grandparent = parentOf(parent);
    setParent(basin, grandparent);
    basin = grandparent;
  }
  return basin;
}

function inOneBasin(p: u32, step: u32): v128 {
  return i16x8.eq(v128.load(p * 2, BASINS), v128.load((p + step) * 2, BASINS));
}

/** A bit for each of 64 edges that is a candidate and joins two basins. */
function crossingsFrom(start: u32, candidates: usize, step: u32): u64 {
  let flags: u64 = 0;
  for (let i: u32 = 0; i < 64; i += LANES) flags |= (<u64>bitsOf(getLanes(candidates, start + i))) << i;
  for (let i: u32 = 0; i < 64; i += 16) {
    const inside = i8x16.narrow_i16x8_s(inOneBasin(start + i, step), inOneBasin(start + i + 8, step));
    flags &= ~((<u64>i8x16.bitmask(inside)) << i);
  }
  return flags;
}

/** Lists the edges that cross between basins, in order of weight, from `merges` to `mergesEnd`. */
export function sortCrossings(tile: Box): void {
  const count = pixelCount(tile);
  let item = EDGE_ITEMS;
  let usedBits: u64 = 0;
  openItems();
  for (let direction: u32 = 0; direction < directions; direction++) {
    const weights = weightsOf(direction);
    const step = stepIn(tile, direction);
    for (let start: u32 = 0; start < count; start += 64)
      for (let flags = crossingsFrom(start, candidatesOf(direction), step); flags !== 0; flags &= flags - 1) {
        const p = start + <u32>ctz(flags);
        const key = keyAt(at<Level>(weights, p));
        addItem(item, key, pair(basinOf(p), basinOf(p + step)));
        item += ITEM_BYTES;
        usedBits |= key;
      }
  }
  const edges = <u32>((item - EDGE_ITEMS) / ITEM_BYTES);
  merges = sortItems(EDGE_ITEMS, itemAt(EDGE_ITEMS, MAX_DIRECTIONS * PIXELS), edges, usedBits);
  mergesEnd = itemAt(merges, edges);
}

/**
 * Turns the sorted edges into merges, in place. Whether an edge merges anything is unpredictable, so the loop does not
 * branch on it: it writes the merge regardless, and keeps it only if the roots differ. Basin 0 has no edges, so its
 * parent is free to take the unwanted writes.
 */
export function spanningForest(): void {
  resetParents();
  let merge = merges;
  for (let edge = merges, end = mergesEnd; edge < end; edge += ITEM_BYTES) {
    const x = firstOf(payloadOf(edge));
    const y = secondOf(payloadOf(edge));
    // Three hops nearly always reach the root, and cost less than asking whether they are needed.
    let a = parentOf(parentOf(parentOf(x)));
    let b = parentOf(parentOf(parentOf(y)));
    if (((parentOf(a) ^ a) | (parentOf(b) ^ b)) !== 0) {
      a = inline.always(findRoot(a));
      b = inline.always(findRoot(b));
    }
    const winner = min(a, b);
    const loser = a ^ b ^ winner;
    // Writing a root's parent again would make the next edge that reaches it wait for this one.
    setParent(select<u32>(loser, 0, a !== b), winner);
    setParent(x, winner);
    setParent(y, winner);
    copyItem(merge, edge);
    setPayload(merge, pair(winner, loser));
    merge += <usize>(a !== b) * ITEM_BYTES;
  }
  mergesEnd = merge;
}
