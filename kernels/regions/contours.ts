// Where regions meet, for polygons and for pictures. Both take a flat cell.
import { get, set } from '../memory';
import { bitsOf, equals, height, indexOf, labels, length, reservePlane, rowStep, same, width } from './cell';

/** The label of the margin beyond the image. */
const OUTSIDE: u32 = u32.MAX_VALUE;

function unlike(first: u32, second: u32, bit: i8): v128 {
  return v128.andnot(i8x16.splat(bit), inline.always(same(first, second)));
}

/** Four bits for each corner of a pixel, as src/core/regions/corners.ts describes. Needs a margin of one pixel. */
export function mapCorners(corners: usize, rowBytes: u32): void {
  for (let y: u32 = 0; y <= height; y++)
    for (let x: u32 = 0; x <= width; x += 16) {
      const below = indexOf(x, y, 0);
      const above = below - rowStep;
      const eastSouth = v128.or(unlike(below, above, 1), unlike(below, below - 1, 2));
      const ways = v128.or(eastSouth, v128.or(unlike(below - 1, above - 1, 4), unlike(above, above - 1, 8)));
      const pairs = v128.and(v128.or(ways, i16x8.shr_u(ways, 4)), i16x8.splat(0xff));
      v128.store64_lane(corners + y * rowBytes + (x >> 1), i8x16.narrow_i16x8_u(pairs, pairs), 0);
    }
}

/** Marks the pixel before each edge between two labels, or the one after it if that is the ground. */
function markEdges(marks: usize, masked: u32): void {
  const shown = reservePlane();
  const ground = reservePlane();
  for (let i: u32 = 0; i < length; i += 16) {
    v128.store(shown + i, v128.not(v128.or(equals(i, OUTSIDE), equals(i, masked))));
    v128.store(ground + i, equals(i, 0));
  }
  memory.fill(marks, 0, length);
  for (let step: u32 = 1, pass = 0; pass < 2; step = rowStep, pass++)
    for (let i: u32 = 0; i + step < length; i += 16) {
      const edge = v128.andnot(v128.and(v128.load(shown + i), v128.load(shown + i + step)), same(i, i + step));
      const after = v128.and(edge, v128.load(ground + i + step));
      v128.store(marks + i, v128.or(v128.load(marks + i), v128.xor(edge, after)));
      if (v128.any_true(after)) v128.store(marks + i + step, v128.or(v128.load(marks + i + step), after));
    }
}

/** Afterwards a pixel is marked if any of the `count` from it on, at `step`, was. */
function spread(marks: usize, step: u32, count: u32): void {
  for (let covered: u32 = 1; covered < count; ) {
    const more = min(covered, count - covered);
    for (let i: u32 = 0; i + more * step < length; i += 16)
      v128.store(marks + i, v128.or(v128.load(marks + i), v128.load(marks + i + more * step)));
    covered += more;
  }
}

/**
 * Lists the pixels under contours of `lineWidth`, each as y × `step` + x, and gives their number. Needs a margin of
 * more than half that width. Pixels with the label `masked` have no contours.
 */
export function listContours(pixels: usize, step: u32, lineWidth: u32, masked: u32): u32 {
  const marks = reservePlane();
  markEdges(marks, masked);
  spread(marks, 1, lineWidth);
  spread(marks, rowStep, lineWidth);
  const centred = marks - (lineWidth >> 1) * (rowStep + 1);
  let count: u32 = 0;
  for (let y: u32 = 0; y < height; y++)
    for (let x: u32 = 0; x < width; x += 16) {
      const here = indexOf(x, y, 0);
      for (let left = bitsOf(v128.load(centred + here), width - x); left; left &= left - 1) {
        set<u32>(pixels, count, y * step + x + ctz(left));
        count += <u32>(get<u32>(labels, here + ctz(left)) !== masked);
      }
    }
  return count;
}
