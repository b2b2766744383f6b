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
