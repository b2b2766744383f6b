// Picks one channel out of interleaved, mirrored or transposed samples.
const PICKS = memory.data(16, 16);

/** Two to four interleaved channels: one output vector is shuffled together from up to four input vectors. */
function gatherInterleaved(from: usize, to: usize, size: i32, width: i32, rows: i32, xStep: i32, yStep: i32): void {
  for (let i = 0; i < 16; i++) store<u8>(PICKS + i, (i / size) * xStep + (i % size));
  // A swizzle gives 0 for an index outside its vector.
  const sixteen = i8x16.splat(16);
  const pick0 = v128.load(PICKS);
  const pick1 = i8x16.sub(pick0, sixteen);
  const pick2 = i8x16.sub(pick1, sixteen);
  const pick3 = i8x16.sub(pick2, sixteen);
  const advance = (16 / size) * xStep;
  const rowBytes = width * size;
  for (let y = 0; y < rows; y++, from += yStep, to += rowBytes) {
    for (let i = 0, at = from; i < rowBytes; i += 16, at += advance) {
      const low = v128.or(v128.swizzle(v128.load(at), pick0), v128.swizzle(v128.load(at, 16), pick1));
      const high = v128.or(v128.swizzle(v128.load(at, 32), pick2), v128.swizzle(v128.load(at, 48), pick3));
      v128.store(to + i, v128.or(low, high));
    }
  }
}

function gatherAny<T>(from: usize, to: usize, width: i32, rows: i32, xStep: i32, yStep: i32): void {
  for (let y = 0; y < rows; y++, from += yStep)
    for (let x = 0, at = from; x < width; x++, at += xStep, to += sizeof<T>()) store<T>(to, load<T>(at));
}

/** Writes `rows` dense rows of `width` samples of `size` bytes. The steps are in bytes, and may be negative. */
export function gather(from: usize, to: usize, size: i32, width: i32, rows: i32, xStep: i32, yStep: i32): void {
  if (xStep > 0 && xStep <= 4 * size && size <= 4) gatherInterleaved(from, to, size, width, rows, xStep, yStep);
  else if (size === 1) gatherAny<u8>(from, to, width, rows, xStep, yStep);
  else if (size === 2) gatherAny<u16>(from, to, width, rows, xStep, yStep);
  else if (size === 4) gatherAny<u32>(from, to, width, rows, xStep, yStep);
  else gatherAny<u64>(from, to, width, rows, xStep, yStep);
}
