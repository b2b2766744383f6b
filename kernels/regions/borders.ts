// What each pixel adds to its region's perimeter or surface, as a byte: three counts of two bits each, and then a bit
// for touching the mask.
import { equals, length, reservePlane, rowStep, same, sliceStep } from './cell';

export const TOUCH_BIT: i8 = 0x40;

/** Ones where a pixel has the label of the one `step` after it. */
function likePlane(step: u32): usize {
  const plane = reservePlane();
  for (let i: u32 = 0; i + step < length; i += 16) v128.store(plane + i, inline.always(same(i, i + step)));
  return plane;
}

/** Minus the number of a pixel's two neighbours at `step` that are border pixels of its own region. */
function borderNeighbours(like: usize, border: usize, step: u32): v128 {
  const after = v128.and(v128.load(like), v128.load(border + step));
  return i8x16.add(after, v128.and(v128.load(like - step), v128.load(border - step)));
}

/**
 * The perimeter of Benkrid, Crookes and Benkrid, "Design and FPGA implementation of a perimeter estimator" (2000), which
 * is scikit-image's. A border pixel counts as straight, diagonal or half of each, by the border pixels around it.
 */
function perimeterCounts(counts: usize): void {
  const right = likePlane(1);
  const down = likePlane(rowStep);
  const downRight = likePlane(rowStep + 1);
  const downLeft = likePlane(rowStep - 1);
  const border = reservePlane();
  for (let i: u32 = 0; i < length; i += 16) {
    const across = v128.and(v128.load(right + i), v128.load(right + i - 1));
    const along = v128.and(v128.load(down + i), v128.load(down + i - rowStep));
    v128.store(border + i, v128.not(v128.and(across, along)));
  }
  // By 4 × the neighbours at a side + those at a corner. A pixel with four of either counts for nothing.
  const kinds = i8x16(0, 0, 4, 0, 0, 16, 16, 4, 1, 1, 1, 0, 1, 1, 1, 0);
  for (let i: u32 = 0; i < length; i += 16) {
    const here = border + i;
    const sides = i8x16.add(borderNeighbours(right + i, here, 1), borderNeighbours(down + i, here, rowStep));
    const corners = i8x16.add(
      borderNeighbours(downRight + i, here, rowStep + 1),
      borderNeighbours(downLeft + i, here, rowStep - 1),
    );
    const code = i8x16.add(i8x16.shl(i8x16.neg(sides), 2), i8x16.min_u(i8x16.neg(corners), i8x16.splat(3)));
    const counted = v128.andnot(v128.load(here), i8x16.eq(corners, i8x16.splat(-4)));
    v128.store(counts + i, v128.and(i8x16.swizzle(kinds, code), counted));
  }
}

function openFaces(i: u32, step: u32): v128 {
  return i8x16.add(i8x16.splat(2), i8x16.add(same(i, i + step), same(i, i - step)));
}

/** The faces of a voxel that look out of its region, along x, y and z. */
function faceCounts(counts: usize): void {
  for (let i = sliceStep; i < length - sliceStep; i += 16) {
    const flat = v128.or(openFaces(i, 1), i8x16.shl(openFaces(i, rowStep), 2));
    v128.store(counts + i, v128.or(flat, i8x16.shl(openFaces(i, sliceStep), 4)));
  }
}

function markTouching(counts: usize, masked: u32): void {
  const plane = reservePlane();
  for (let i: u32 = 0; i < length; i += 16) v128.store(plane + i, equals(i, masked));
  for (let i = sliceStep; i < length - sliceStep; i += 16) {
    const here = plane + i;
    let near = v128.or(v128.load(here - 1), v128.load(here + 1));
    near = v128.or(near, v128.or(v128.load(here - rowStep), v128.load(here + rowStep)));
    near = v128.or(near, v128.or(v128.load(here - sliceStep), v128.load(here + sliceStep)));
    v128.store(counts + i, v128.or(v128.load(counts + i), v128.and(near, i8x16.splat(TOUCH_BIT))));
  }
}

/** Needs a margin of two pixels. `masked` is the label of masked pixels, if `anyMasked`. */
export function countBorders(anyMasked: bool, masked: u32): usize {
  const counts = reservePlane();
  if (sliceStep > 0) faceCounts(counts);
  else perimeterCounts(counts);
  if (anyMasked) markTouching(counts, masked);
  return counts;
}
