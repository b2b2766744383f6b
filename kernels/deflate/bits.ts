// The output, least significant bit first. Between calls, fewer than 8 bits are pending.
import { get } from '../memory';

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

/** A table of codes holds `bits << 8 | length` for each symbol. */
export function putSymbol(codes: usize, symbol: u32, extra: u64 = 0, extraCount: u64 = 0): void {
  const code = <u64>get<u32>(codes, symbol);
  inline.always(putBits((code >> 8) | (extra << code), (code & 63) + extraCount));
}

/** `putSymbol` for each byte, four to a store and with the state in registers. Shifts use the low 6 bits of a code. */
export function putLiterals(codes: usize, from: usize, to: usize): void {
  let out = cursor;
  let bits = pending;
  let count = pendingCount;
  for (; from + 4 <= to; from += 4) {
    const a = <u64>get<u32>(codes, load<u8>(from));
    const b = <u64>get<u32>(codes, load<u8>(from, 1));
    const c = <u64>get<u32>(codes, load<u8>(from, 2));
    const d = <u64>get<u32>(codes, load<u8>(from, 3));
    const first = (a >> 8) | ((b >> 8) << a);
    const second = (c >> 8) | ((d >> 8) << c);
    bits |= (first | (second << (a + b))) << count;
    count = (count + a + b + c + d) & 63;
    store<u64>(out, bits);
    out += <usize>(count >> 3);
    bits >>= count & 56;
    count &= 7;
  }
  cursor = out;
  pending = bits;
  pendingCount = count;
  for (; from < to; from++) putSymbol(codes, load<u8>(from));
}

/** Reaches the end of a byte by means of an empty stored block, and returns the end of the output. */
export function flushedEnd(): usize {
  putBits(0, 3);
  putBits(0, -pendingCount & 7);
  putBits(0xffff0000, 32);
  return cursor;
}
