// Labels in two bits a pixel and a short table. A chunk is coded row by row, as runs of one label:
//
//   labels     7 7 7 9 9 9        starts  1 0 0 1 0 0     above  0 0 0 0 0 0     entries  7 9
//              7 7 4 4 9 9                1 0 1 0 1 0            1 1 0 0 1 1              4
//
// A run with a pixel that equals the one above it takes its label from there; any other takes the next entry of the
// table. So relabelling changes only the table. A row of bits is padded to whole 32-bit words, starts before above.
import { at, get, reserve, resetArena, set } from '../memory';

export { reserve, resetArena };

/** The first set bit from `from` on, or `end` if there is none before it. */
function nextBit(bits: usize, from: u32, end: u32): u32 {
  for (let x = from; x < end; x += 56) {
    const ahead = (load<u64>(bits + (x >> 3)) >> (x & 7)) & (u64.MAX_VALUE >> 8);
    if (ahead) return min(end, x + <u32>ctz(ahead));
  }
  return end;
}

/** May write up to seven labels past the end, which the next run overwrites. */
function fillRun(row: usize, start: u32, end: u32, label: u32): void {
  const labels = i32x4.splat(label);
  for (let x = start; x < end; x += 8) {
    v128.store(at<u32>(row, x), labels);
    v128.store(at<u32>(row, x), labels, 16);
  }
}

/** A bit for each of `width` labels that equals its counterpart. Bits past the end are 0. */
function compareRows(row: usize, other: usize, width: u32, bits: usize, flip: u32): void {
  for (let x: u32 = 0; x < width; x += 32) {
    let word: u32 = 0;
    for (let lane: u32 = 0; lane < 32; lane += 4)
      word |= i32x4.bitmask(i32x4.eq(v128.load(at<u32>(row, x + lane)), v128.load(at<u32>(other, x + lane)))) << lane;
    set<u32>(bits, x >> 5, (word ^ flip) & (u32.MAX_VALUE >> (32 - min<u32>(32, width - x))));
  }
}

/**
 * Codes a chunk into `bits`, and gives the number of entries. For each it also notes the row that it starts in and the
 * pixels that take their label from it. `owners` is room for two rows and sixteen more labels.
 */
export function pack(
  labels: usize,
  width: u32,
  height: u32,
  bits: usize,
  entries: usize,
  rows: usize,
  areas: usize,
  owners: usize,
): u32 {
  const words = (width + 31) >> 5;
  let count: u32 = 0;
  for (let y: u32 = 0; y < height; y++) {
    const row = at<u32>(labels, y * width);
    const starts = at<u32>(bits, 2 * y * words);
    const above = at<u32>(starts, words);
    compareRows(row, row - 4, width, starts, u32.MAX_VALUE);
    set<u32>(starts, 0, get<u32>(starts, 0) | 1);
    if (y > 0) compareRows(row, row - 4 * width, width, above, 0);
    else memory.fill(above, 0, 4 * words);

    const ownersHere = at<u32>(owners, (y & 1) * (width + 8));
    const ownersAbove = at<u32>(owners, (~y & 1) * (width + 8));
    for (let x: u32 = 0, end: u32 = 0; x < width; x = end) {
      end = nextBit(starts, x + 1, width);
      const link = nextBit(above, x, end);
      const entry = link < end ? get<u32>(ownersAbove, link) : count++;
      if (link === end) {
        set<u32>(entries, entry, get<u32>(row, x));
        set<u8>(rows, entry, <u8>y);
        set<u32>(areas, entry, 0);
      }
      set<u32>(areas, entry, get<u32>(areas, entry) + end - x);
      fillRun(ownersHere, x, end, entry);
    }
  }
  return count;
}

/** Decodes the first `height` rows of a chunk, and gives the number of entries that they used. */
export function unpack(bits: usize, entries: usize, width: u32, height: u32, labels: usize): u32 {
  const words = (width + 31) >> 5;
  let count: u32 = 0;
  for (let y: u32 = 0; y < height; y++) {
    const row = at<u32>(labels, y * width);
    const starts = at<u32>(bits, 2 * y * words);
    const above = at<u32>(starts, words);
    for (let x: u32 = 0, end: u32 = 0; x < width; x = end) {
      end = nextBit(starts, x + 1, width);
      const link = nextBit(above, x, end);
      // Without a branch, which could not be predicted.
      const label = load<u32>(select<usize>(at<u32>(row, link) - 4 * width, at<u32>(entries, count), link < end));
      count += <u32>(link === end);
      fillRun(row, x, end, label);
    }
  }
  return count;
}
