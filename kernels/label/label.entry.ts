// Connected components of a block of pixels, by union-find. The links of a pixel are a byte: bit 7 if it is valid, and
// bit d if it is joined to its neighbour in direction d, the first of which is right. A masked pixel has 0.
import { get, reserve, resetArena, set } from '../memory';

export { reserve, resetArena };

const VALID_BIT: u32 = 7;
const RIGHT: u32 = 1;

/** Clears one direction's link wherever its level, of one or two bytes, is above the limit. */
export function unlinkAbove(
  links: usize,
  count: u32,
  direction: u32,
  levels: usize,
  levelBytes: u32,
  limit: u32,
): void {
  const bit = i8x16.splat((<i8>1) << (<i8>direction));
  const narrowLimit = i8x16.splat(<i8>min<u32>(limit, u8.MAX_VALUE));
  const wideLimit = i16x8.splat(<i16>limit);
  for (let at: u32 = 0; at < count; at += 16) {
    const from = levels + at * levelBytes;
    const above =
      levelBytes === 1
        ? i8x16.gt_u(v128.load(from), narrowLimit)
        : i8x16.narrow_i16x8_s(i16x8.gt_u(v128.load(from), wideLimit), i16x8.gt_u(v128.load(from, 16), wideLimit));
    v128.store(links + at, v128.andnot(v128.load(links + at), v128.and(above, bit)));
  }
}

/** Makes each run of linked pixels in a row a tree under its first pixel. */
function joinRuns(links: usize, parents: usize, start: u32, end: u32): void {
  let first = start;
  let linked: u32 = 0;
  for (let at = start; at < end; at++) {
    const here = <u32>get<u8>(links, at);
    // All ones or all zeros: a branch would be mispredicted half the time.
    const joined = -(linked & (here >> VALID_BIT));
    first = (first & joined) | (at & ~joined);
    set<u32>(parents, at, first);
    linked = here & RIGHT;
  }
}

function findRoot(parents: usize, start: u32): u32 {
  // Most paths are short, so two hops are taken without asking.
  let node = get<u32>(parents, get<u32>(parents, start));
  for (let parent = get<u32>(parents, node); parent !== node; parent = get<u32>(parents, node)) {
    const grandparent = get<u32>(parents, parent);
    set<u32>(parents, node, grandparent);
    node = grandparent;
  }
  set<u32>(parents, start, node);
  return node;
}

/** One bit of each of 16 pixels' links. */
function bitsOf(links: v128, bit: u32): u32 {
  return i8x16.bitmask(i16x8.shl(links, 7 - bit));
}

/** Follows the links in one direction from a stretch of a row. The earlier root wins, so a root is a first pixel. */
export function joinAcross(links: usize, parents: usize, start: u32, end: u32, direction: u32, step: u32): void {
  for (let at = start, carry: u32 = 0; at < end; at += 16) {
    const here = v128.load(links + at);
    const there = v128.load(links + at + step);
    const linked = bitsOf(here, direction) & bitsOf(there, VALID_BIT) & ((1 << min<u32>(16, end - at)) - 1);
    // Where both rows run on from a linked pair, the next pair is joined already.
    const implied = ((linked & bitsOf(v128.and(here, there), 0)) << 1) | carry;
    carry = implied >> 16;
    for (let left = linked & ~implied; left; left &= left - 1) {
      const pixel = at + ctz(left);
      const a = inline.always(findRoot(parents, pixel));
      const b = inline.always(findRoot(parents, pixel + step));
      const earlier = b ^ ((a ^ b) & -(<u32>(a < b)));
      set<u32>(parents, a ^ b ^ earlier, earlier);
    }
  }
}

export function joinRows(links: usize, parents: usize, width: u32, rows: u32): void {
  for (let row: u32 = 0; row < rows; row++) joinRuns(links, parents, row * width, (row + 1) * width);
}

/**
 * Replaces parents by labels, from 1 in raster order, and gives their count, in all and by the row they start in. A
 * parent comes before its child, and so has its label by then.
 */
export function numberRows(links: usize, parents: usize, width: u32, rows: u32, startsInRow: usize): u32 {
  let count: u32 = 0;
  for (let row: u32 = 0, at: u32 = 0; row < rows; row++) {
    const before = count;
    for (const end = at + width; at < end; at++) {
      const parent = get<u32>(parents, at);
      const valid = <u32>get<u8>(links, at) >> VALID_BIT;
      count += <u32>(parent === at) & valid;
      set<u32>(parents, at, count & -valid);
      set<u32>(parents, at, get<u32>(parents, parent));
    }
    set<u32>(startsInRow, row, count - before);
  }
  return count;
}
