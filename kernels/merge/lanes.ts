// Work across the four 32-bit lanes of a vector.
import { at } from '../memory';

/** For each mask of four bits, the swizzle that moves the chosen lanes to the front. */
const gathers = memory.data(16 * 16, 16);

export function prepareLanes(): void {
  for (let mask: u32 = 0; mask < 16; mask++)
    for (let lanes = mask, to = at<v128>(gathers, mask); lanes; lanes &= lanes - 1, to += 4)
      store<u32>(to, 0x03020100 + 0x04040404 * ctz(lanes));
}

/** Stores the lanes that `mask` chooses side by side, followed by rubbish up to four. */
export function storeChosen(to: usize, lanes: v128, mask: u32): void {
  v128.store(to, i8x16.swizzle(lanes, v128.load(at<v128>(gathers, mask))));
}

// Two rounds of these transpose four vectors.

export function zipLow(a: v128, b: v128): v128 {
  return i32x4.shuffle(a, b, 0, 4, 1, 5);
}

export function zipHigh(a: v128, b: v128): v128 {
  return i32x4.shuffle(a, b, 2, 6, 3, 7);
}
