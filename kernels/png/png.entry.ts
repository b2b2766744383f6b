// Turns the planes of an 8-bit picture into PNG's rows: each sample less its prediction, with the bands interleaved.
import { reserve, resetArena } from '../memory';

const SUB: u8 = 1;
const PAETH: u8 = 4;

let planes: usize = 0;
let rows: usize = 0;
/** Stands for the row above the first. With it, Paeth's prediction is the left neighbour: the filter Sub. */
let zeros: usize = 0;

/** Makes room for a strip, and returns where its planes go, one after the other. */
export function prepare(width: u32, height: u32, bands: u32): usize {
  resetArena();
  zeros = reserve(width);
  memory.fill(zeros, 0, width);
  planes = reserve(<usize>width * height * bands);
  rows = reserve((<usize>width * bands + 1) * height);
  return planes;
}

function distance(a: v128, b: v128): v128 {
  return v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
}

/** Whichever of the three neighbours is nearest to left + above − corner, and the first of them in a tie. */
function paeth(left: v128, above: v128, corner: v128): v128 {
  const fromLeft = distance(above, corner);
  const fromAbove = distance(left, corner);
  // When both lie on one side of the corner, it is at least as far as either, and 255 does as well as the sum.
  const opposed = v128.xor(i8x16.ge_u(left, corner), i8x16.ge_u(above, corner));
  const fromCorner = v128.or(distance(fromLeft, fromAbove), v128.not(opposed));
  const nearer = v128.bitselect(left, above, i8x16.le_u(fromLeft, fromAbove));
  return v128.bitselect(nearer, corner, i8x16.le_u(i8x16.min_u(fromLeft, fromAbove), fromCorner));
}

/** Sixteen samples less their predictions. `inside` clears the lane whose left neighbours lie outside the picture. */
function residuals(row: usize, above: usize, inside: v128): v128 {
  const left = v128.and(v128.load(row - 1), inside);
  const corner = v128.and(v128.load(above - 1), inside);
  return i8x16.sub(v128.load(row), inline.always(paeth(left, v128.load(above), corner)));
}

/** Stores four RGBA pixels, without their alpha if there are three bands. It may write four bytes too many. */
function putPixels(out: usize, pixels: v128, bands: u32): usize {
  v128.store(
    out,
    bands === 4 ? pixels : i8x16.shuffle(pixels, pixels, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0),
  );
  return out + 4 * bands;
}

function putPairs(out: usize, redGreen: v128, blueAlpha: v128, bands: u32): usize {
  const first = v128.shuffle<u16>(redGreen, blueAlpha, 0, 8, 1, 9, 2, 10, 3, 11);
  const last = v128.shuffle<u16>(redGreen, blueAlpha, 4, 12, 5, 13, 6, 14, 7, 15);
  return inline.always(putPixels(inline.always(putPixels(out, first, bands)), last, bands));
}

function firstPairs(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

function lastPairs(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

/** Filters a strip of 3 or 4 bands, and returns where its rows start. What runs over a row's end, the next replaces. */
export function filter(width: u32, height: u32, bands: u32): usize {
  const plane = <usize>width * height;
  for (let y: u32 = 0; y < height; y++) {
    const row = planes + <usize>y * width;
    const above = y ? row - width : zeros;
    const planeAbove = y ? plane : 0;
    let out = rows + y * (<usize>width * bands + 1);
    store<u8>(out++, y ? PAETH : SUB);
    let inside = i8x16.replace_lane(i8x16.splat(-1), 0, 0);
    for (let x: u32 = 0; x < width; x += 16) {
      const red = inline.always(residuals(row + x, above + x, inside));
      const green = inline.always(residuals(row + plane + x, above + planeAbove + x, inside));
      const blue = inline.always(residuals(row + 2 * plane + x, above + 2 * planeAbove + x, inside));
      const alpha =
        bands === 4 ? inline.always(residuals(row + 3 * plane + x, above + 3 * planeAbove + x, inside)) : blue;
      out = inline.always(putPairs(out, firstPairs(red, green), firstPairs(blue, alpha), bands));
      out = inline.always(putPairs(out, lastPairs(red, green), lastPairs(blue, alpha), bands));
      inside = i8x16.splat(-1);
    }
  }
  return rows;
}
