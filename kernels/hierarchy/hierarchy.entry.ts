// The steps that look only at a pixel's neighbours, for a span of pixels at a time. The caller copies into each row the
// stretch of an array that one neighbour sees, so that nothing here knows the shape of the image.
import { get, set } from '../memory';

export const SPAN: u32 = 2048;
const MAX_SIDES: u32 = 8;
/** Not a power of two, so that the rows fall in different sets of the cache. */
const ROW_BYTES: u32 = 8 * SPAN + 320;
const ROWS = memory.data(MAX_SIDES * ROW_BYTES, 16);

/** By pixel, a bit for each side on which it has an edge. */
export const LINKS = memory.data(SPAN, 16);
/** By side, what to add to a pixel. */
export const OFFSETS = memory.data(4 * MAX_SIDES, 16);
export const OUTPUT = memory.data(4 * (4 * SPAN + 1), 16);

// The sides of a 2×2 cell, in the order of ties. The first two are also the bits of the edges right and down.
const TOP: u32 = 1;
const LEFT: u32 = 2;
const RIGHT: u32 = 4;
const BOTTOM: u32 = 8;
/** The links of a pixel that has the three others of its cell. */
const WHOLE_CELL: u32 = 7;

export function row(index: u32): usize {
  return ROWS + index * ROW_BYTES;
}

/** Weights of any type are in the order of their bits, but for the sign of −0, which `bits` leaves out. */
function keyAt<Word>(side: u32, i: u32, bits: u64): u64 {
  return <u64>get<Word>(row(side), i) & bits;
}

function bitsOf(bytes: u32, float: bool): u64 {
  return u64.MAX_VALUE >> (64 - 8 * bytes + <u32>float);
}

function descendWords<Word>(start: u32, count: u32, sides: u32, bits: u64): void {
  for (let i: u32 = 0; i < count; i++) {
    const links = <u32>get<u8>(LINKS, i);
    let lowest = u64.MAX_VALUE;
    let best: u32 = 0;
    for (let side: u32 = 0; side < sides; side++) {
      // All ones if there is no edge.
      const key = keyAt<Word>(side, i, bits) | (<u64>((links >> side) & 1) - 1);
      best = select(side, best, key < lowest);
      lowest = select(key, lowest, key < lowest);
    }
    set<u32>(OUTPUT, i, select(~(start + i + get<u32>(OFFSETS, best)), 0, links));
    set<Word>(row(0), i, <Word>select<u64>(lowest, 0, links));
  }
}

/**
 * Given a row of weights for each side, finds each pixel's first lowest edge. Outputs the complement of the neighbour there,
 * and leaves the weight in row 0. Both are 0 for a pixel with no edge.
 */
export function descend(start: u32, count: u32, sides: u32, bytes: u32, float: bool): void {
  const bits = bitsOf(bytes, float);
  if (bytes === 1) descendWords<u8>(start, count, sides, bits);
  else if (bytes === 2) descendWords<u16>(start, count, sides, bits);
  else if (bytes === 4) descendWords<u32>(start, count, sides, bits);
  else descendWords<u64>(start, count, sides, bits);
}

function closeWords<Word>(count: u32, bits: u64): void {
  for (let i: u32 = 0; i < count; i++) {
    const top = keyAt<Word>(0, i, bits);
    const left = keyAt<Word>(1, i, bits);
    const right = keyAt<Word>(2, i, bits);
    const bottom = keyAt<Word>(3, i, bits);
    const early = select(LEFT, TOP, left >= top);
    const late = select(BOTTOM, RIGHT, bottom >= right);
    const last = select(late, early, max(right, bottom) >= max(top, left));
    set<u8>(OUTPUT, i, <u8>select(last, 0, get<u8>(LINKS, i) === WHOLE_CELL));
  }
}

/** Given a row of weights for each side of a cell, outputs a byte: the side that is last in sorted order, or 0. */
export function closeCells(count: u32, bytes: u32, float: bool): void {
  const bits = bitsOf(bytes, float);
  if (bytes === 1) closeWords<u8>(count, bits);
  else if (bytes === 2) closeWords<u16>(count, bits);
  else if (bytes === 4) closeWords<u32>(count, bits);
  else closeWords<u64>(count, bits);
}

/** Unlinks the edges that close a cell. The rows are the output of `closeCells` here, to the left and above. */
export function unlinkClosing(count: u32): void {
  for (let i: u32 = 0; i < count; i += 16) {
    const own = v128.and(v128.load(row(0) + i), i8x16.splat(<i8>(TOP | LEFT)));
    const down = v128.and(i8x16.eq(v128.load(row(1) + i), i8x16.splat(<i8>RIGHT)), i8x16.splat(<i8>LEFT));
    const right = v128.and(i8x16.eq(v128.load(row(2) + i), i8x16.splat(<i8>BOTTOM)), i8x16.splat(<i8>TOP));
    v128.store(LINKS + i, v128.andnot(v128.load(LINKS + i), v128.or(own, v128.or(down, right))));
  }
}

/** Bytes of all ones where 16 words of two rows are equal. */
function equalWords(a: usize, b: usize): v128 {
  return i8x16.narrow_i16x8_s(
    i16x8.narrow_i32x4_s(i32x4.eq(v128.load(a), v128.load(b)), i32x4.eq(v128.load(a, 16), v128.load(b, 16))),
    i16x8.narrow_i32x4_s(i32x4.eq(v128.load(a, 32), v128.load(b, 32)), i32x4.eq(v128.load(a, 48), v128.load(b, 48))),
  );
}

/** Unlinks the edges inside a part. The rows are the parts of the neighbours on each side, and then of the pixels. */
export function unlinkInner(count: u32, sides: u32): void {
  for (let side: u32 = 0; side < sides; side++) {
    const bit = i8x16.splat((<i8>1) << (<i8>side));
    for (let i: u32 = 0; i < count; i += 16) {
      const inner = inline.always(equalWords(row(side) + 4 * i, row(sides) + 4 * i));
      v128.store(LINKS + i, v128.andnot(v128.load(LINKS + i), v128.and(inner, bit)));
    }
  }
}

/** Outputs pixel plus offset for each link, by pixel and then by side, and counts them. */
export function listLinks(start: u32, count: u32): u32 {
  let end: u32 = 0;
  for (let i = count; i & 7; i++) set<u8>(LINKS, i, 0);
  for (let i: u32 = 0; i < count; i += 8)
    for (let links = load<u64>(LINKS + i); links !== 0; links &= links - 1) {
      const bit = <u32>ctz(links);
      set<u32>(OUTPUT, end++, start + i + (bit >> 3) + get<u32>(OFFSETS, bit & 7));
    }
  return end;
}
