// The edges between the lakes of a tile, as the kernel's graph.
import { at, get } from '../memory';
import { setEdge, setEdgeCount } from './graph';
import { KEYS, keysOf, MISSING } from './keys';
import { LABELS, labelOf } from './lakes';
import { items, setItem, sortItems } from './sort';
import { directions, firstPixel, indexOf, pixels, placeOf, secondPixel, stepOf } from './tile';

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

/** The origin of each is its place. */
export function sortCrossings(): void {
  const list = items;
  let count: u32 = 0;
  let usedBits: u32 = 0;
  for (let start: u32 = 0, end = pixels; start < end; start += 16) {
    let flags: u64 = 0;
    for (let i: u32 = 0; i < 16; i += 4) flags |= (<u64>inline.always(crossingsAt(start + i))) << (4 * i);
    for (flags &= u64.MAX_VALUE >> (64 - 4 * min<u32>(16, end - start)); flags !== 0; flags &= flags - 1) {
      const place = placeOf(start, 0) + <u32>ctz(flags);
      const key = get<u32>(KEYS, indexOf(place));
      setEdge(count, labelOf(firstPixel(place)), labelOf(secondPixel(place)), place);
      setItem(list, count, key, count);
      usedBits |= key;
      count++;
    }
  }
  setEdgeCount(count);
  sortItems(count, usedBits);
}
