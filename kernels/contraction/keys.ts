// Every edge gets a 31-bit key in the order of its weight, so that one version of the later steps serves all types.
// Where the bits of a weight fit, they are its key. Otherwise, and where a second map breaks ties, the key is a rank.
import { at, get, set } from '../memory';
import { itemEdge, items, setItem, sortItems } from './sort';
import {
  directionOf,
  directions,
  edgeAt,
  kindLanes,
  MARGIN,
  MAX_DIRECTIONS,
  OWNED,
  PIXELS,
  pixels,
  sourceOf,
  stepOf,
} from './tile';

/** The key of an edge that does not exist. */
export const MISSING: u32 = 0x7fffffff;

/** Edge maps over the tile's box, which the caller fills. */
export const WEIGHTS = memory.data(8 * (MAX_DIRECTIONS * PIXELS + 4), 16);
export const TIES = memory.data(8 * (MAX_DIRECTIONS * PIXELS + 4), 16);
/** By rank from 1, where an edge of that rank is in those maps. Rank 0 is for edges that are 0 in both. */
export const RANKED = memory.data(4 * (MAX_DIRECTIONS * PIXELS + 1), 16);
const KEYS = memory.data(4 * MAX_DIRECTIONS * (MARGIN + PIXELS + 4), 16);

/** The highest key of an edge that weighs 0. */
export let zeroKey: u32 = 0;

/** Each direction's keys follow a margin of missing edges. */
export function keysOf(direction: u32): usize {
  return at<u32>(KEYS, direction * (MARGIN + PIXELS + 4) + MARGIN);
}

export function keyOf(edge: u32): u32 {
  return get<u32>(keysOf(directionOf(edge)), sourceOf(edge));
}

/** Four weights of up to 32 bits, without the sign of −0. With no `bytes`, zeros. */
function weightLanes(index: u32, bytes: u32): v128 {
  if (bytes === 1) return i32x4.extend_low_i16x8_u(v128.load8x8_u(at<u8>(WEIGHTS, index)));
  if (bytes === 2) return v128.load16x4_u(at<u16>(WEIGHTS, index));
  return v128.and(v128.load(at<u32>(WEIGHTS, index)), i32x4.splat(bytes ? MISSING : 0));
}

/** Makes keys of the bits of u8, u16 or f32 weights. */
export function widenKeys(bytes: u32): void {
  const none = i32x4.splat(0);
  const missing = i32x4.splat(MISSING);
  for (let direction: u32 = 0; direction < directions; direction++) {
    const keys = keysOf(direction);
    const step = stepOf(direction);
    for (let p: u32 = 0; p < step; p += 4) v128.store(at<u32>(keys, -4 - p), missing);
    for (let p: u32 = 0, end = pixels; p < end; p += 4) {
      const foreign = i32x4.eq(v128.and(kindLanes(p), i32x4.splat(OWNED)), none);
      const absent = v128.or(foreign, i32x4.eq(kindLanes(p + step), none));
      const weights = inline.always(weightLanes(direction * end + p, bytes));
      v128.store(at<u32>(keys, p), v128.bitselect(missing, weights, absent));
    }
  }
  zeroKey = 0;
}

function indexOf(edge: u32): u32 {
  return directionOf(edge) * pixels + sourceOf(edge);
}

/** The bits of a value in a map, which are in the order of the values. `mask` leaves out the sign, and what follows. */
function bitsAt(map: usize, edge: u32, bytes: u32, mask: u64): u64 {
  return load<u64>(map + indexOf(edge) * bytes) & mask;
}

function maskOf(bytes: u32, float: bool): u64 {
  return bytes ? u64.MAX_VALUE >> (64 - 8 * bytes + <u32>float) : 0;
}

function sortByMap(count: u32, map: usize, bytes: u32, mask: u64): void {
  for (let shift: u32 = 0; shift < 8 * bytes; shift += 32) {
    const list = items;
    let usedBits: u32 = 0;
    for (let i: u32 = 0; i < count; i++) {
      const word = <u32>(bitsAt(map, itemEdge(list, i), bytes, mask) >> shift);
      setItem(list, i, word, itemEdge(list, i));
      usedBits |= word;
    }
    sortItems(count, usedBits);
  }
}

/** Makes keys of the ranks by weight and then by TIES, which has no `tieBytes` if it is not used. */
export function rankKeys(bytes: u32, float: bool, tieBytes: u32, tieFloat: bool): void {
  const mask = maskOf(bytes, float);
  const tieMask = maskOf(tieBytes, tieFloat);
  widenKeys(0);
  let count: u32 = 0;
  for (let direction: u32 = 0; direction < directions; direction++)
    for (let p: u32 = 0, end = pixels, list = items; p < end; p++) {
      const edge = edgeAt(p, direction);
      const bits = bitsAt(WEIGHTS, edge, bytes, mask) | bitsAt(TIES, edge, tieBytes, tieMask);
      setItem(list, count, 0, edge);
      count += <u32>(bits !== 0) & <u32>(get<u32>(keysOf(direction), p) !== MISSING);
    }
  sortByMap(count, TIES, tieBytes, tieMask);
  sortByMap(count, WEIGHTS, bytes, mask);

  let lastWeight: u64 = 0;
  let lastTie: u64 = 0;
  for (let i: u32 = 0, rank: u32 = 0, list = items; i < count; i++) {
    const edge = itemEdge(list, i);
    const weight = bitsAt(WEIGHTS, edge, bytes, mask);
    const tie = bitsAt(TIES, edge, tieBytes, tieMask);
    rank += <u32>(weight !== lastWeight) | <u32>(tie !== lastTie);
    set<u32>(keysOf(directionOf(edge)), sourceOf(edge), rank);
    set<u32>(RANKED, rank, indexOf(edge));
    if (weight === 0) zeroKey = rank;
    lastWeight = weight;
    lastTie = tie;
  }
}
