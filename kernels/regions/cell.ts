// The cell in work: a small box of labels with a margin on every side, as one flat array. Loops may run from row to
// row through the margin, since what they leave there is never used.
import { at, reserve, reserveArray, resetArena } from '../memory';

export let width: u32 = 0;
export let height: u32 = 0;
export let depth: u32 = 0;
/** From a pixel to the one below it, and to the one in the next slice. The second is 0 in a plane. */
export let rowStep: u32 = 0;
export let sliceStep: u32 = 0;
/** The pixels, margin included. */
export let length: u32 = 0;
export let labels: usize = 0;
let origin: u32 = 0;

/** Frees the last cell, and gives the place for the labels of this one. */
export function beginCell(cellWidth: u32, cellHeight: u32, cellDepth: u32, margin: u32, volume: bool): usize {
  resetArena();
  width = cellWidth;
  height = cellHeight;
  depth = cellDepth;
  rowStep = width + 2 * margin;
  const slice = rowStep * (height + 2 * margin);
  sliceStep = volume ? slice : 0;
  length = slice * (volume ? depth + 2 : 1);
  origin = sliceStep + margin * rowStep + margin;
  labels = reserveArray<u32>(length + rowStep + 32);
  return labels;
}

export function indexOf(x: u32, y: u32, z: u32): u32 {
  return origin + z * sliceStep + y * rowStep + x;
}

/** A byte for each pixel, with room to read a row before the first and after the last. */
export function reservePlane(): usize {
  return reserve(length + 2 * rowStep + 64) + rowStep + 16;
}

function narrow(a: v128, b: v128, c: v128, d: v128): v128 {
  return i8x16.narrow_i16x8_s(i16x8.narrow_i32x4_s(a, b), i16x8.narrow_i32x4_s(c, d));
}

/** For 16 pixels from each index, a byte of ones where their labels are equal. */
export function same(first: u32, second: u32): v128 {
  const a = at<u32>(labels, first);
  const b = at<u32>(labels, second);
  return narrow(
    i32x4.eq(v128.load(a), v128.load(b)),
    i32x4.eq(v128.load(a, 16), v128.load(b, 16)),
    i32x4.eq(v128.load(a, 32), v128.load(b, 32)),
    i32x4.eq(v128.load(a, 48), v128.load(b, 48)),
  );
}

/** For 16 pixels, a byte of ones where the label is this one. */
export function equals(first: u32, label: u32): v128 {
  const a = at<u32>(labels, first);
  const wanted = i32x4.splat(label);
  return narrow(
    i32x4.eq(v128.load(a), wanted),
    i32x4.eq(v128.load(a, 16), wanted),
    i32x4.eq(v128.load(a, 32), wanted),
    i32x4.eq(v128.load(a, 48), wanted),
  );
}

/** A bit for each of 16 pixels that is set in `bytes`, but for those past the `remaining` ones. */
export function bitsOf(bytes: v128, remaining: u32): u32 {
  return i8x16.bitmask(bytes) & ((1 << min<u32>(16, remaining)) - 1);
}
