// What the stages of a tile share. A tile numbers its pixels, basins and nodes in 16 bits, which keeps its arrays in the
// L2 cache, and those arrays have fixed addresses, which keeps them out of registers.
import { at } from '../memory';

/** A tile has fewer pixels than this, and fewer than two nodes for each. The rest is room for vector loops to run on. */
export const PIXELS: i32 = (1 << 15) + 96;
export const NODES: i32 = 2 * PIXELS;

/** Two numbers in a word, such as the ends of an edge, or the winner and the loser of a merge. */
export function pair(first: u32, second: u32): u32 {
  return first | (second << 16);
}

export function firstOf(both: u32): u32 {
  return both & 0xffff;
}

export function secondOf(both: u32): u32 {
  return both >> 16;
}

/** Writes 0, 1, 2, … as u16. */
export function enumerate(array: usize, count: u32): void {
  let numbers = i16x8(0, 1, 2, 3, 4, 5, 6, 7);
  for (let i: u32 = 0; i < count; i += 8) {
    v128.store(at<u16>(array, i), numbers);
    numbers = i16x8.add(numbers, i16x8.splat(8));
  }
}
