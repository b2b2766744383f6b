const MODULUS: u64 = 65521;
/** Few enough bytes that no 32-bit lane overflows. */
const STRETCH: usize = 4096;

function total(lanes: v128): u64 {
  const halves = i64x2.add(i64x2.extend_low_i32x4_u(lanes), i64x2.extend_high_i32x4_u(lanes));
  return i64x2.extract_lane(halves, 0) + i64x2.extract_lane(halves, 1);
}

/** Continues an Adler-32 checksum, which starts at 1: `low` sums the bytes, and `high` sums `low` after each. */
export function adler32(checksum: u32, bytes: usize, length: usize): u32 {
  let low = <u64>(checksum & 0xffff);
  let high = <u64>(checksum >> 16);
  const end = bytes + length;
  const firstWeights = i16x8(16, 15, 14, 13, 12, 11, 10, 9);
  const lastWeights = i16x8(8, 7, 6, 5, 4, 3, 2, 1);
  while (end - bytes >= 16) {
    const stretch = min(STRETCH, (end - bytes) & ~15);
    let sums = i32x4.splat(0);
    let earlierSums = sums;
    let weighted = sums;
    for (const stop = bytes + stretch; bytes < stop; bytes += 16) {
      const first = v128.load8x8_u(bytes);
      const last = v128.load8x8_u(bytes, 8);
      earlierSums = i32x4.add(earlierSums, sums);
      sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_u(i16x8.add(first, last)));
      weighted = i32x4.add(
        weighted,
        i32x4.add(i32x4.dot_i16x8_s(first, firstWeights), i32x4.dot_i16x8_s(last, lastWeights)),
      );
    }
    high = (high + low * stretch + 16 * total(earlierSums) + total(weighted)) % MODULUS;
    low = (low + total(sums)) % MODULUS;
  }
  for (; bytes < end; bytes++) {
    low += load<u8>(bytes);
    high += low;
  }
  return <u32>(((high % MODULUS) << 16) | (low % MODULUS));
}
