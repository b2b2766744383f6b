// What the stages of a tile share. A tile's pixels are numbered in 16 bits, which keeps its arrays in the L2 cache, and
// those arrays have fixed addresses, which keeps them out of registers.

/** Room for a tile's pixels and one more, the spare, on which branch-free loops do their unwanted work. */
export const TILE: i32 = 1 << 16;

/** Two pixels in a word: the ends of an edge, or the winner and the loser of a merge. */
export function pair(first: u32, second: u32): u32 {
  return first | (second << 16);
}

export function firstOf(pixels: u32): u32 {
  return pixels & 0xffff;
}

export function secondOf(pixels: u32): u32 {
  return pixels >> 16;
}
