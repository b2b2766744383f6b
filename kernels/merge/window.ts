// The pixels that one block sees. Every array over them has the same layout, in which each row, each slice and the whole
// are followed by masked padding. So the edge of the window is one more mask, and no loop checks a bound.
//
//     ┌───────── stride ─────────┐
//     │ width pixels   │ padding │    height rows
//     │ a row of padding         │    and then the next slice
import { at, get, reserve, resetArena, set } from '../memory';

/** Features lie within this of 0, so that two differences add up in 16 bits. */
export const FEATURE_LIMIT: i16 = 8191;

export let width: u32 = 0;
export let height: u32 = 0;
export let depth: u32 = 0;
export let stride: u32 = 0;
export let slice: u32 = 0;
/** The length of an array over the window, a multiple of 8. */
export let size: u32 = 0;
export let planeCount: u32 = 0;
/** As i16: -1 for a valid pixel, and 0 for any other. */
export let valid: usize = 0;
/** The padding before and after an array. */
export let apron: u32 = 0;

/** The address of each plane of i16 features. The one after the last is spare. */
const planes = memory.data(4 * 8);

export function plane(index: u32): usize {
  return get<usize>(planes, index);
}

export function swapWithSpare(index: u32): void {
  const spare = plane(planeCount);
  set<usize>(planes, planeCount, plane(index));
  set<usize>(planes, index, spare);
}

/** An array over the window, with `fill` in each byte of its aprons. */
export function reservePixels<T>(fill: u8): usize {
  const array = at<T>(reserve((size + 2 * apron) * sizeof<T>()), apron);
  memory.fill(array - apron * sizeof<T>(), fill, apron * sizeof<T>());
  memory.fill(at<T>(array, size), fill, apron * sizeof<T>());
  return array;
}

export function indexOf(x: u32, y: u32, z: u32): u32 {
  return z * slice + y * stride + x;
}

/** Starts afresh. `reach` is the furthest that a filter looks along a row. */
export function beginWindow(columns: u32, rows: u32, slices: u32, features: u32, reach: u32): void {
  resetArena();
  width = columns;
  height = rows;
  depth = slices;
  planeCount = features;
  stride = (width + max<u32>(reach, 1) + 7) & ~7;
  slice = stride * (height + 1);
  size = slice * depth;
  apron = (depth > 1 ? slice : 0) + 2 * stride + 32;
  for (let index: u32 = 0; index <= planeCount; index++) set<usize>(planes, index, reservePixels<i16>(0));
  valid = reservePixels<i16>(0);
}

/** `mask` has a byte for each pixel, without padding. With 0 in its place, all pixels are valid. */
export function setMask(mask: usize): void {
  memory.fill(valid, 0, 2 * size);
  for (let row: u32 = 0; row < height * depth; row++) {
    const to = at<i16>(valid, indexOf(0, row % height, row / height));
    if (!mask) memory.fill(to, 0xff, 2 * width);
    else for (let x: u32 = 0; x < width; x++) set<i16>(to, x, -(<i16>(get<u8>(mask, row * width + x) !== 0)));
  }
}

export function rowStride(): u32 {
  return stride;
}

/** Eight features `offset` pixels from `p`, less `centre`. A masked pixel counts as equal to the centre. */
export function differences(features: usize, flags: usize, p: u32, offset: i32, centre: v128): v128 {
  return v128.and(i16x8.sub(v128.load(at<i16>(features, p + offset)), centre), v128.load(at<i16>(flags, p + offset)));
}
