// The border tree's sparse table, like a tile's in gap-table.ts. It holds the numbers of nodes, which fall as levels
// rise, so row k has the least of each 2^k consecutive gaps.
import { at, get } from '../memory';

/** Rows have room for a vector after their end, and do not all fall into one cache set. */
export function rowLength(gaps: u32): u32 {
  return (gaps + 32) | 32;
}

export function tableLength(gaps: u32): u32 {
  return (32 - clz(gaps | 1)) * rowLength(gaps);
}

/** Fills the rows after the first, which holds the gaps. */
export function buildTable(table: usize, gaps: u32): void {
  for (let span: u32 = 1; span * 2 <= gaps; span *= 2) {
    const next = at<u32>(table, rowLength(gaps));
    for (let i: u32 = 0; i + span * 2 <= gaps; i += 4)
      v128.store(at<u32>(next, i), i32x4.min_u(v128.load(at<u32>(table, i)), v128.load(at<u32>(table, i + span))));
    table = next;
  }
}

/** The least gap between two different positions. */
export function leastBetween(table: usize, row: u32, p: u32, q: u32): u32 {
  const first = min(p, q);
  const end = max(p, q);
  const k = 31 ^ clz(end - first);
  const spans = at<u32>(table, k * row);
  return min(get<u32>(spans, first), get<u32>(spans, end - (1 << k)));
}
