import { at, get, set } from '../memory';

const starts = memory.data(4 * 4 * 256);

/** The item that has `rank` lesser ones, among u64 that all differ. It narrows them down in `spare`, a byte at a time. */
export function selectRank(items: usize, count: u32, rank: u32, spare: usize): u64 {
  let from = items;
  for (let byte: u32 = 7; count > 1; byte--, from = spare) {
    memory.fill(starts, 0, 4 * 256);
    for (let item: u32 = 0; item < count; item++) {
      const bucket = at<u32>(starts, get<u8>(from, 8 * item + byte));
      store<u32>(bucket, load<u32>(bucket) + 1);
    }
    let value: u32 = 0;
    for (; rank >= get<u32>(starts, value); value++) rank -= get<u32>(starts, value);
    let kept: u32 = 0;
    for (let item: u32 = 0; item < count; item++) {
      const matches = <u32>(<u32>get<u8>(from, 8 * item + byte) === value);
      set<u64>(spare, kept, get<u64>(from, item));
      kept += matches;
    }
    count = kept;
  }
  return load<u64>(from);
}

/** Sorts u64 by their upper halves, and keeps equal ones in order. `spare` is as long as `items`. */
export function sortByUpperHalf(items: usize, count: u32, spare: usize): void {
  memory.fill(starts, 0, 4 * 4 * 256);
  for (let item: u32 = 0; item < count; item++)
    for (let digit: u32 = 0; digit < 4; digit++) {
      const bucket = at<u32>(starts, 256 * digit + get<u8>(items, 8 * item + 4 + digit));
      store<u32>(bucket, load<u32>(bucket) + 1);
    }
  for (let digit: u32 = 0; digit < 4; digit++) {
    const from = digit & 1 ? spare : items;
    const to = digit & 1 ? items : spare;
    const buckets = at<u32>(starts, 256 * digit);
    for (let value: u32 = 0, total: u32 = 0; value < 256; value++) {
      const size = get<u32>(buckets, value);
      set<u32>(buckets, value, total);
      total += size;
    }
    for (let item: u32 = 0; item < count; item++) {
      const bucket = at<u32>(buckets, get<u8>(from, 8 * item + 4 + digit));
      set<u64>(to, load<u32>(bucket), get<u64>(from, item));
      store<u32>(bucket, load<u32>(bucket) + 1);
    }
  }
}
