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

/**
 * The arithmetic of `leastBetween` for `count` pairs of positions in a table of u16, four at a time. It writes the
 * addresses of the two spans that cover each range. Lanes past `count` give nonsense, but stay inside the table.
 */
export function locateSpans(
  table: usize,
  row: u32,
  from: usize,
  to: usize,
  count: u32,
  lefts: usize,
  rights: usize,
): void {
  const rowBytes = i32x4.splat(row * 2);
  const origin = i32x4.splat(<i32>table - 127 * row * 2);
  for (let i: u32 = 0; i < count; i += 4) {
    const p = v128.load16x4_u(at<u16>(from, i));
    const q = v128.load16x4_u(at<u16>(to, i));
    const first = i32x4.min_u(p, q);
    const end = i32x4.max_u(p, q);
    // As a float, a length has 127 + k in its exponent, and is 2^k without its mantissa.
    const exponent = i32x4.shr_u(f32x4.convert_i32x4_s(v128.or(i32x4.sub(end, first), i32x4.splat(1))), 23);
    const shifter = f32x4.splat(<f32>(1 << 23));
    const span = i32x4.sub(f32x4.add(i32x4.shl(exponent, 23), shifter), shifter);
    const spans = i32x4.add(origin, i32x4.mul(exponent, rowBytes));
    v128.store(at<u32>(lefts, i), i32x4.add(spans, i32x4.shl(first, 1)));
    v128.store(at<u32>(rights, i), i32x4.add(spans, i32x4.shl(i32x4.sub(end, span), 1)));
  }
}
