// Every edge gets a 31-bit key in the order of its weight, so that one version of the later steps serves all types.
// Where the bits of a weight fit, they are its key. Otherwise, and where a second map breaks ties, the key is a rank.
import { at, get, set } from '../memory';
import { edgeCount, MAX_EDGES, ORIGINS, resetOrigins, setEdgeCount } from './graph';
import { itemEdge, items, setItem, sortItems } from './sort';
import { directions, indexOf, kindLanes, OWNED, pixels, stepOf } from './tile';

/** The key of an edge that does not exist. */
export const MISSING: u32 = 0x7fffffff;

/** The caller fills these: edge maps over the tile's box, or a value for each edge of a list. */
export const WEIGHTS = memory.data(8 * (MAX_EDGES + 64), 16);
export const TIES = memory.data(8 * (MAX_EDGES + 4), 16);
/** By edge of the graph, as f64. */
export const EDGE_WEIGHTS = memory.data(2 * MAX_EDGES, 16);
export const EDGE_TIES = memory.data(2 * MAX_EDGES, 16);

/** An edge map. The ring's missing edges, at the end of each direction, stand for those before the next one's start. */
export const KEYS = memory.data(4 * (MAX_EDGES + 8), 16) + 16;
/** By rank from 1, where an edge of that rank is in the maps. Rank 0 is for edges that are 0 in both. */
const RANKED = memory.data(4 * (MAX_EDGES + 1), 16);

/** A type is its bytes, plus this if it is a float. With no bytes, a map is not used. */
const FLOAT: u32 = 16;
let weightType: u32 = 0;
let tieType: u32 = 0;
let isRanked = false;

/** The highest key of an edge that weighs 0. */
export let zeroKey: u32 = 0;

export function keysOf(direction: u32): usize {
  return at<u32>(KEYS, direction * pixels);
}

export function bytesOf(type: u32): u32 {
  return type % FLOAT;
}

export function isFloatType(type: u32): bool {
  return type >= FLOAT;
}

/** The bits of a value that are in the order of the values: all but the sign of −0. */
function maskOf(type: u32): u64 {
  return type ? u64.MAX_VALUE >> (64 - 8 * bytesOf(type) + <u32>isFloatType(type)) : 0;
}

function bitsAt(map: usize, index: u32, type: u32, mask: u64): u64 {
  return load<u64>(map + index * bytesOf(type)) & mask;
}

function decode(bits: u64, type: u32): f64 {
  if (!isFloatType(type)) return <f64>(<u32>bits);
  return bytesOf(type) === 4 ? reinterpret<f32>(<u32>bits) : reinterpret<f64>(bits);
}

function valueAt(map: usize, index: u32, type: u32): f64 {
  return decode(bitsAt(map, index, type, maskOf(type)), type);
}

/** The weight that a key stands for. That of MISSING is the highest of its type. */
export function levelOf(key: u32): f64 {
  if (key === MISSING) return isFloatType(weightType) ? Infinity : <f64>maskOf(weightType);
  if (!isRanked) return inline.always(decode(key, weightType));
  return key === 0 ? 0 : valueAt(WEIGHTS, get<u32>(RANKED, key), weightType);
}

/** Four weights of up to 32 bits, without the sign of −0. With no `bytes`, zeros. */
function weightLanes(index: u32, bytes: u32): v128 {
  if (bytes === 1) return i32x4.extend_low_i16x8_u(v128.load8x8_u(at<u8>(WEIGHTS, index)));
  if (bytes === 2) return v128.load16x4_u(at<u16>(WEIGHTS, index));
  return v128.and(v128.load(at<u32>(WEIGHTS, index)), i32x4.splat(bytes ? MISSING : 0));
}

function widenKeys(bytes: u32): void {
  const none = i32x4.splat(0);
  const missing = i32x4.splat(MISSING);
  v128.store(KEYS - 16, missing);
  for (let direction: u32 = 0; direction < directions; direction++) {
    const first = direction * pixels;
    const step = stepOf(direction);
    for (let p: u32 = 0, end = pixels; p < end; p += 4) {
      const foreign = i32x4.eq(v128.and(kindLanes(p), i32x4.splat(OWNED)), none);
      const absent = v128.or(foreign, i32x4.eq(kindLanes(p + step), none));
      const weights = inline.always(weightLanes(first + p, bytes));
      v128.store(at<u32>(KEYS, first + p), v128.bitselect(missing, weights, absent));
    }
  }
}

function sortByMap(count: u32, map: usize, type: u32): void {
  const mask = maskOf(type);
  for (let shift: u32 = 0; shift < 8 * bytesOf(type); shift += 32) {
    const list = items;
    let usedBits: u32 = 0;
    for (let i: u32 = 0; i < count; i++) {
      const word = <u32>(bitsAt(map, itemEdge(list, i), type, mask) >> shift);
      setItem(list, i, word, itemEdge(list, i));
      usedBits |= word;
    }
    sortItems(count, usedBits);
  }
}

function rankKeys(type: u32, ties: u32): void {
  const mask = maskOf(type);
  const tieMask = maskOf(ties);
  let count: u32 = 0;
  for (let index: u32 = 0, end = directions * pixels, list = items; index < end; index++) {
    const bits = bitsAt(WEIGHTS, index, type, mask) | bitsAt(TIES, index, ties, tieMask);
    setItem(list, count, 0, index);
    count += <u32>(bits !== 0) & <u32>(get<u32>(KEYS, index) !== MISSING);
  }
  sortByMap(count, TIES, ties);
  sortByMap(count, WEIGHTS, type);

  let lastWeight: u64 = 0;
  let lastTie: u64 = 0;
  for (let i: u32 = 0, rank: u32 = 0, list = items; i < count; i++) {
    const index = itemEdge(list, i);
    const weight = bitsAt(WEIGHTS, index, type, mask);
    const tie = bitsAt(TIES, index, ties, tieMask);
    rank += <u32>(weight !== lastWeight) | <u32>(tie !== lastTie);
    set<u32>(KEYS, index, rank);
    set<u32>(RANKED, rank, index);
    if (weight === 0) zeroKey = rank;
    lastWeight = weight;
    lastTie = tie;
  }
}

/** For a tile whose maps have these types. */
export function makeKeys(type: u32, ties: u32): void {
  weightType = type;
  tieType = ties;
  isRanked = ties !== 0 || (bytesOf(type) > 2 && type !== FLOAT + 4);
  zeroKey = 0;
  widenKeys(isRanked ? 0 : bytesOf(type));
  if (isRanked) rankKeys(type, ties);
}

/** Fills EDGE_WEIGHTS and EDGE_TIES for a graph that was made of the tile's pixels. */
export function describeEdges(): void {
  for (let edge: u32 = 0, end = edgeCount; edge < end; edge++) {
    const index = indexOf(get<u32>(ORIGINS, edge));
    set<f64>(EDGE_WEIGHTS, edge, inline.always(levelOf(get<u32>(KEYS, index))));
    if (tieType) set<f64>(EDGE_TIES, edge, valueAt(TIES, index, tieType));
  }
}

/** Sorts the edges of a list, whose weights and ties have these types. Each that weighs more than 0 gets its own rank. */
export function sortList(count: u32, type: u32, ties: u32): void {
  setEdgeCount(count);
  resetOrigins();
  weightType = type;
  isRanked = true;
  zeroKey = 0;
  for (let edge: u32 = 0, list = items; edge < count; edge++) setItem(list, edge, 0, edge);
  sortByMap(count, TIES, ties);
  sortByMap(count, WEIGHTS, type);
  for (let i: u32 = 0, list = items, mask = maskOf(type); i < count; i++) {
    const edge = itemEdge(list, i);
    set<u32>(RANKED, i + 1, edge);
    setItem(list, i, select<u32>(i + 1, 0, bitsAt(WEIGHTS, edge, type, mask) !== 0), edge);
  }
}
