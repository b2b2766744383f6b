// A sparse table: row k holds the least of each 2^k consecutive gaps, so any range is two overlapping loads.
import { at, get } from '../memory';

/** Rows have room for a vector after their end, and do not all fall into one cache set. */
export function rowLength(gaps: u32): u32 {
  return (gaps + 32) | 32;
}

export function tableLength(gaps: u32): u32 {
  return (32 - clz(gaps | 1)) * rowLength(gaps);
}

/** Fills the rows after the first, which holds the gaps. */
export function buildTable<T>(table: usize, gaps: u32): void {
  const lanes: u32 = 16 / sizeof<T>();
  for (let span: u32 = 1; span * 2 <= gaps; span *= 2) {
    const next = at<T>(table, rowLength(gaps));
    for (let i: u32 = 0; i + span * 2 <= gaps; i += lanes)
      v128.store(at<T>(next, i), v128.min<T>(v128.load(at<T>(table, i)), v128.load(at<T>(table, i + span))));
    table = next;
  }
}

/** The least gap between two different positions. */
export function leastBetween<T>(table: usize, row: u32, p: u32, q: u32): u32 {
  const first = min(p, q);
  const end = max(p, q);
  const k = 31 ^ clz(end - first);
  const spans = at<T>(table, k * row);
  return min<u32>(get<T>(spans, first), get<T>(spans, end - (1 << k)));
}

function gatherFour(table: usize, indices: v128): v128 {
  const addresses = i32x4.add(i32x4.shl(indices, 1), i32x4.splat(<i32>table));
  let four = v128.load16_lane(i32x4.extract_lane(addresses, 0), i32x4.splat(0), 0);
  four = v128.load16_lane(i32x4.extract_lane(addresses, 1), four, 2);
  four = v128.load16_lane(i32x4.extract_lane(addresses, 2), four, 4);
  return v128.load16_lane(i32x4.extract_lane(addresses, 3), four, 6);
}

/** `leastBetween` for four pairs of positions in a table of u16. Equal positions give nonsense, but read in bounds. */
export function leastOfFour(table: usize, row: u32, p: v128, q: v128): v128 {
  const first = i32x4.min_u(p, q);
  const end = i32x4.max_u(p, q);
  // As a float, a length has k in its exponent, and is 2^k without its mantissa. Adding 2^23 moves that to the low bits.
  const exponent = i32x4.shr_u(f32x4.convert_i32x4_s(v128.or(i32x4.sub(end, first), i32x4.splat(1))), 23);
  const shifter = f32x4.splat(<f32>(1 << 23));
  const span = i32x4.sub(f32x4.add(i32x4.shl(exponent, 23), shifter), shifter);
  const spans = i32x4.mul(i32x4.sub(exponent, i32x4.splat(127)), i32x4.splat(row));
  const left = inline.always(gatherFour(table, i32x4.add(spans, first)));
  return i32x4.min_u(left, inline.always(gatherFour(table, i32x4.add(spans, i32x4.sub(end, span)))));
}
