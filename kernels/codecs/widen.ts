// Samples that no typed array holds become the next type that holds them exactly.

/** The 64 bits that start at `bit`, counted from the top of each byte. */
function bitsAt(row: usize, bit: u64): u64 {
  const at = row + usize(bit >> 3);
  const shift = bit & 7;
  return (bswap(load<u64>(at)) << shift) | (u64(load<u8>(at, 8)) >> (8 - shift));
}

function unpackRow<T>(from: usize, to: usize, count: u32, bits: u64, signed: bool): void {
  const end = to + count * sizeof<T>();
  for (let bit: u64 = 0; to < end; to += sizeof<T>(), bit += bits) {
    const top = bitsAt(from, bit);
    store<T>(to, signed ? <T>(i64(top) >> i64(64 - bits)) : <T>(top >> (64 - bits)));
  }
}

/** Packed integers, each row starting on a byte, become integers of `size` bytes; 8 bytes means f64. */
export function unpackBits(from: usize, to: usize, size: u32, count: u32, rows: u32, bits: u32, signed: bool): void {
  const rowBytes = usize((u64(count) * bits + 7) >> 3);
  for (let y: u32 = 0; y < rows; y++, from += rowBytes, to += count * size) {
    if (size === 1) unpackRow<u8>(from, to, count, bits, signed);
    else if (size === 2) unpackRow<u16>(from, to, count, bits, signed);
    else if (size === 4) unpackRow<u32>(from, to, count, bits, signed);
    else unpackRow<f64>(from, to, count, bits, signed);
  }
}

/** Little-endian floats of 2 or 3 bytes become f32. They have 5 and 7 bits of exponent. */
export function widenFloats(from: usize, to: usize, size: u32, count: u32): void {
  const exponentBits: u32 = size === 2 ? 5 : 7;
  const special: u32 = ((1 << exponentBits) - 1) << 23;
  // With the fields moved to their places in an f32, only the bias is wrong, denormals included.
  const rebias = reinterpret<f32>((255 - (1 << (exponentBits - 1))) << 23);
  for (let i: u32 = 0; i < count; i++, from += size, to += 4) {
    const top = load<u32>(from) << (32 - 8 * size);
    const fields = (top & 0x7fffffff) >> (8 - exponentBits);
    const magnitude = fields >= special ? fields | 0x7f800000 : reinterpret<u32>(reinterpret<f32>(fields) * rebias);
    store<u32>(to, magnitude | (top & 0x80000000));
  }
}

/** 64-bit integers become f64, in place. The caller refuses those that were rounded. */
export function widenLongs(at: usize, count: u32, signed: bool): void {
  for (const end = at + 8 * count; at < end; at += 8) store<f64>(at, signed ? f64(load<i64>(at)) : f64(load<u64>(at)));
}

/** Turns offset binary into two's complement, or back, for every `step`-th byte: the top byte of a sample. */
export function flipSign(at: usize, step: u32, count: u32): void {
  for (const end = at + step * count; at < end; at += step) store<u8>(at, load<u8>(at) ^ 0x80);
}
