// The output, least significant bit first. Between calls, fewer than 8 bits are pending.

let cursor: usize = 0;
let pending: u64 = 0;
let pendingCount: u64 = 0;

export function startBits(output: usize): void {
  cursor = output;
  pending = 0;
  pendingCount = 0;
}

/** At most 56 bits. All eight bytes are stored each time, which costs less than asking how many are full. */
export function putBits(bits: u64, count: u64): void {
  const all = pending | (bits << pendingCount);
  const allCount = pendingCount + count;
  store<u64>(cursor, all);
  cursor += <usize>(allCount >> 3);
  pending = all >> (allCount & 56);
  pendingCount = allCount & 7;
}

/** A code is `bits << 8 | length`. */
export function putCode(code: u64): void {
  inline.always(putBits(code >> 8, code & 63));
}

/** Reaches the end of a byte by means of an empty stored block, and returns the end of the output. */
export function flushedEnd(): usize {
  putBits(0, 3);
  putBits(0, -pendingCount & 7);
  putBits(0xffff0000, 32);
  return cursor;
}
