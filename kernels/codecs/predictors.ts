// TIFF's predictors store each sample as its difference from the one `lag` samples to its left.

/** A running sum for each of the `lag` interleaved channels, kept in a register. */
function accumulate<T>(row: usize, count: u32, lag: u32): void {
  const end = row + count * sizeof<T>();
  for (let channel: u32 = 0; channel < lag; channel++) {
    let sum: u64 = 0;
    for (let at = row + channel * sizeof<T>(); at < end; at += lag * sizeof<T>()) {
      sum += u64(load<T>(at));
      store<T>(at, <T>sum);
    }
  }
}

/** Predictor 2, in place, on little-endian rows of `count` samples of `size` bytes. */
export function undoDifferences(row: usize, size: u32, count: u32, rows: u32, lag: u32): void {
  for (let y: u32 = 0; y < rows; y++, row += count * size) {
    if (size === 1) accumulate<u8>(row, count, lag);
    else if (size === 2) accumulate<u16>(row, count, lag);
    else if (size === 4) accumulate<u32>(row, count, lag);
    else accumulate<u64>(row, count, lag);
  }
}

/**
 * Predictor 3, in place. A stored row has the top byte of every sample, then the next byte of every sample, and so on,
 * all differenced as bytes. It comes out little-endian. `spare` has room for one row.
 */
export function undoFloatDifferences(row: usize, size: u32, count: u32, rows: u32, lag: u32, spare: usize): void {
  const bytes = count * size;
  for (let y: u32 = 0; y < rows; y++, row += bytes) {
    accumulate<u8>(row, bytes, lag);
    memory.copy(spare, row, bytes);
    for (let rank: u32 = 0; rank < size; rank++) {
      const plane = spare + (size - 1 - rank) * count;
      for (let i: u32 = 0, at = row + rank; i < count; i++, at += size) store<u8>(at, load<u8>(plane + i));
    }
  }
}
