// Kruskal's algorithm (1956) on the lakes of a tile. The lower number wins every union, so a set has a seed, and is
// open to other tiles, exactly when its root is a seed's lake. A merge with a closed side is in the spanning forest of
// the whole image; one between open sets may be; any other edge is not.
import { at, get, set } from '../memory';
import { keyOf, keysOf, MISSING } from './keys';
import { LABELS, labelOf, lakeCount, seedCount } from './lakes';
import { find, plantSingletons, setParent } from './sets';
import { itemEdge, items, setItem, sortItems } from './sort';
import { directions, edgeAt, PIXELS, pixels, sourceOf, stepOf, targetOf } from './tile';

const SETS = memory.data(2 * (PIXELS + 1), 16);
/** By merge, the roots of the sets of its edge's two ends. */
const ROOTS = memory.data(4 * (PIXELS + 1), 16);

/** The merges are the first `mergeCount` items. */
export let mergeCount: u32 = 0;

export function sourceRoot(merge: u32): u32 {
  return get<u16>(ROOTS, 2 * merge);
}

export function targetRoot(merge: u32): u32 {
  return get<u16>(ROOTS, 2 * merge + 1);
}

export function isClosed(root: u32): bool {
  return root > seedCount;
}

/** For four pixels, a hexadecimal digit each, with a bit for each direction in which an edge leads to another lake. */
function crossingsAt(p: u32): u32 {
  const lakes = v128.load16x4_u(at<u16>(LABELS, p));
  let bits = i32x4.splat(0);
  for (let d: u32 = 0; d < directions; d++) {
    const inside = i32x4.eq(lakes, v128.load16x4_u(at<u16>(LABELS, p + stepOf(d))));
    const missing = i32x4.eq(v128.load(at<u32>(keysOf(d), p)), i32x4.splat(MISSING));
    bits = v128.or(bits, v128.andnot(i32x4.splat(0xff << (8 * d)), v128.or(inside, missing)));
  }
  return i8x16.bitmask(bits);
}

/** Lists the edges between lakes, sorts them, and gives their number. */
function sortCrossings(): u32 {
  const list = items;
  let count: u32 = 0;
  let usedBits: u32 = 0;
  for (let start: u32 = 0, end = pixels; start < end; start += 16) {
    let flags: u64 = 0;
    for (let i: u32 = 0; i < 16 && start + i < end; i += 4)
      flags |= (<u64>inline.always(crossingsAt(start + i))) << (4 * i);
    for (; flags !== 0; flags &= flags - 1) {
      const edge = edgeAt(start, 0) + <u32>ctz(flags);
      const key = keyOf(edge);
      setItem(list, count++, key, edge);
      usedBits |= key;
    }
  }
  sortItems(count, usedBits);
  return count;
}

/** Whether an edge merges anything cannot be predicted, so each is written as a merge, and only then counted or not. */
export function findMerges(): void {
  const count = sortCrossings();
  const list = items;
  plantSingletons(SETS, lakeCount);
  let merges: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const edge = itemEdge(list, i);
    const a = inline.always(find(SETS, labelOf(sourceOf(edge))));
    const b = inline.always(find(SETS, labelOf(targetOf(edge))));
    setParent(SETS, max(a, b), min(a, b));
    set<u32>(ROOTS, merges, a | (b << 16));
    set<u64>(list, merges, get<u64>(list, i));
    merges += <u32>(a !== b);
  }
  mergeCount = merges;
}
