// The order in which pixels drain. A key is the squared gradient as an f32, with its last 11 bits put to other use:
//
//     │ exponent and 12 bits of the fraction │ 8 bits of a hash of the position │ 3 zeros │
//
// The hash breaks the ties on an even slope, which would otherwise drain in long straight lines.
import { at } from '../memory';
import { depth, differences, height, indexOf, plane, planeCount, reservePixels, slice, stride, valid } from './window';

/** The key where the gradient is 0. */
export const FLAT: u32 = 0;
export const MASKED: u32 = 0xfffffff8;

export let keys: usize = 0;
/** By pixel, as i16: the gradient's orientation within its slice, from 0 to 3. */
export let orientations: usize = 0;

function centralDifferences(features: usize, flags: usize, p: u32, step: i32, centre: v128): v128 {
  return i16x8.sub(differences(features, flags, p, step, centre), differences(features, flags, p, -step, centre));
}

function toKeys(squares: v128, position: v128, flags: v128): v128 {
  const mixed = i32x4.mul(v128.xor(position, i32x4.shr_u(position, 15)), i32x4.splat(0x2c1b3c6d));
  const key = v128.or(v128.and(squares, i32x4.splat(~0x7ff)), i32x4.shl(i32x4.shr_u(mixed, 24), 3));
  return v128.bitselect(v128.andnot(key, i32x4.eq(squares, i32x4.splat(0))), i32x4.splat(MASKED), flags);
}

/** From the sums over all planes of dx² − dy² and of dx · dy: along y, along x, or along one of the diagonals. */
function toOrientations(axial: v128, diagonal: v128): v128 {
  const half = i32x4.shr_s(axial, 1);
  const slanted = i32x4.le_s(i32x4.abs(half), i32x4.abs(diagonal));
  const positive = i32x4.gt_s(v128.bitselect(diagonal, half, slanted), i32x4.splat(0));
  return i32x4.neg(i32x4.add(i32x4.add(slanted, slanted), positive));
}

function keyRow(start: u32, position: u32, throughSlices: bool): void {
  const flags = valid;
  const down = stride;
  const signs = i16x8(1, -1, 1, -1, 1, -1, 1, -1);
  const X_FACTOR = 0x9e3779b1;
  let positions = i32x4.add(i32x4.splat(position), i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(X_FACTOR)));
  const advance = i32x4.mul(i32x4.splat(4), i32x4.splat(X_FACTOR));
  for (let p = start; p < start + down; p += 8) {
    let low = f32x4.splat(0);
    let high = low;
    let lowAxial = i32x4.splat(0);
    let highAxial = lowAxial;
    let lowDiagonal = lowAxial;
    let highDiagonal = lowAxial;
    for (let index: u32 = 0; index < planeCount; index++) {
      const features = plane(index);
      const centre = v128.load(at<i16>(features, p));
      const dx = centralDifferences(features, flags, p, 1, centre);
      const dy = centralDifferences(features, flags, p, down, centre);
      const first = i16x8.shuffle(dx, dy, 0, 8, 1, 9, 2, 10, 3, 11);
      const second = i16x8.shuffle(dx, dy, 4, 12, 5, 13, 6, 14, 7, 15);
      let lowSquares = i32x4.dot_i16x8_s(first, first);
      let highSquares = i32x4.dot_i16x8_s(second, second);
      lowAxial = i32x4.add(lowAxial, i32x4.dot_i16x8_s(first, i16x8.mul(first, signs)));
      highAxial = i32x4.add(highAxial, i32x4.dot_i16x8_s(second, i16x8.mul(second, signs)));
      lowDiagonal = i32x4.add(lowDiagonal, i32x4.dot_i16x8_s(first, i32x4.shr_u(first, 16)));
      highDiagonal = i32x4.add(highDiagonal, i32x4.dot_i16x8_s(second, i32x4.shr_u(second, 16)));
      if (throughSlices) {
        const dz = centralDifferences(features, flags, p, slice, centre);
        lowSquares = i32x4.add(lowSquares, i32x4.extmul_low_i16x8_s(dz, dz));
        highSquares = i32x4.add(highSquares, i32x4.extmul_high_i16x8_s(dz, dz));
      }
      low = f32x4.add(low, f32x4.convert_i32x4_s(lowSquares));
      high = f32x4.add(high, f32x4.convert_i32x4_s(highSquares));
    }
    v128.store(
      at<i16>(orientations, p),
      i16x8.narrow_i32x4_s(toOrientations(lowAxial, lowDiagonal), toOrientations(highAxial, highDiagonal)),
    );
    v128.store(at<u32>(keys, p), toKeys(low, positions, v128.load16x4_s(at<i16>(flags, p))));
    positions = i32x4.add(positions, advance);
    v128.store(at<u32>(keys, p + 4), toKeys(high, positions, v128.load16x4_s(at<i16>(flags, p + 4))));
    positions = i32x4.add(positions, advance);
  }
}

/** `left`, `top` and `front` place the window in the image, so that all windows give a pixel the same hash. */
export function findKeys(left: u32, top: u32, front: u32, throughSlices: bool): void {
  keys = reservePixels<u32>(0xff);
  orientations = plane(planeCount);
  for (let z: u32 = 0; z < depth; z++)
    for (let y: u32 = 0; y <= height; y++)
      keyRow(indexOf(0, y, z), left * 0x9e3779b1 + (top + y) * 0x85ebca6b + (front + z) * 0xc2b2ae35, throughSlices);
}
