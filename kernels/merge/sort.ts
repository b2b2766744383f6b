import { at, get, set } from '../memory';

const starts = memory.data(4 * 4 * 256);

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
