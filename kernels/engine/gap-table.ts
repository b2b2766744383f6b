// A sparse table (Bender and Farach-Colton, "The LCA problem revisited", 2000) of the gaps of a tile's dendrogram. Row
// k + 1 holds the highest of each 2^k consecutive gaps, so that the highest of any stretch takes two overlapping loads.
// Row 0 holds zeros, for a stretch with no gaps.
import { reserve } from '../memory';
import { maxLanes } from './lanes';
import { NODE_BYTES } from './nodes';

/** Row 1, which the caller fills. */
export let gaps: usize = 0;
let gapBytes: u32 = 0;
let rowBytes: u32 = 0;

/** Vectors that `locateSpans` loads, because V8 would build constants anew in every round of its loop. */
const CONSTANTS = memory.data(4 * 16, 16);
/** Adding this to a small whole float leaves that number in the low bits, which is the quickest way to an integer. */
const SHIFTER: f32 = <f32>(1 << 23);

export function openGaps(count: u32): void {
  gapBytes = count * <u32>NODE_BYTES;
  // Rows have room for a vector after their end, and do not all fall into one cache set.
  rowBytes = ((gapBytes + 127) & ~63) | 64;
  const table = reserve((33 - clz(count)) * rowBytes);
  memory.fill(table, 0, rowBytes);
  gaps = table + rowBytes;
  v128.store(CONSTANTS, i32x4.splat(<i32>table));
  v128.store(CONSTANTS, i32x4.splat(rowBytes), 16);
  v128.store(CONSTANTS, i32x4.splat(126), 32);
  v128.store(CONSTANTS, f32x4.splat(SHIFTER), 48);
}

/** Fills the rows after the gaps. */
export function spanGaps(): void {
  const end = gapBytes;
  const stride = rowBytes;
  for (let row = gaps, span: u32 = <u32>NODE_BYTES; span * 2 <= end; span *= 2, row += stride)
    for (let node = row, last = row + end - span * 2; node <= last; node += 16)
      v128.store(node + stride, maxLanes(v128.load(node), v128.load(node + span)));
}

function locateFour(first: v128, length: v128, lefts: usize, rights: usize): void {
  // As a float, a length has 127 + k in its exponent, and is 2^k without its mantissa.
  const exponent = i32x4.shr_u(f32x4.convert_i32x4_s(length), 23);
  const shifter = v128.load(CONSTANTS, 48);
  const span = i32x4.sub(f32x4.add(i32x4.shl(exponent, 23), shifter), shifter);
  const row = i16x8.sub_sat_u(exponent, v128.load(CONSTANTS, 32));
  const start = i32x4.add(v128.load(CONSTANTS), i32x4.mul(row, v128.load(CONSTANTS, 16)));
  const left = i32x4.add(start, i32x4.shl(first, ctz<i32>(<i32>NODE_BYTES)));
  v128.store(lefts, left);
  v128.store(rights, i32x4.add(left, i32x4.shl(i32x4.sub(length, span), ctz<i32>(<i32>NODE_BYTES))));
}

/** For eight stretches of gaps, writes the addresses of the two spans that cover each. */
export function locateSpans(first: v128, length: v128, lefts: usize, rights: usize): void {
  inline.always(locateFour(i32x4.extend_low_i16x8_u(first), i32x4.extend_low_i16x8_u(length), lefts, rights));
  inline.always(
    locateFour(i32x4.extend_high_i16x8_u(first), i32x4.extend_high_i16x8_u(length), lefts + 16, rights + 16),
  );
}
