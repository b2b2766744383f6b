// Separable filters of f32 fields, one axis at a time. Each row of the output combines 2 × radius + 1 rows of the input,
// its taps. Along x the taps are shifted views of one padded row, so the same vector loops serve all three axes. Beyond
// its ends an axis is mirrored. A pixel's value never depends on its place in a vector.
import { arenaMark, at, get, releaseTo, reserve, reserveArray, resetArena, set } from '../memory';

export { reserve, resetArena };

const BLUR: u32 = 0;
const HIGHEST: u32 = 1;
const LOWEST: u32 = 2;

/** Differences from the centre are summed, so that a flat zone stays exactly flat. */
function blurRow(taps: usize, radius: u32, weights: usize, out: usize, bytes: u32): void {
  for (let x: u32 = 0; x < bytes; x += 32) {
    const middle = get<u32>(taps, radius) + x;
    const centre = v128.load(middle);
    const nextCentre = v128.load(middle, 16);
    const twice = f32x4.add(centre, centre);
    const nextTwice = f32x4.add(nextCentre, nextCentre);
    let sum = f32x4.splat(0);
    let nextSum = sum;
    for (let k = radius; k > 0; k--) {
      const weight = v128.load32_splat(at<f32>(weights, k));
      const before = get<u32>(taps, radius - k) + x;
      const after = get<u32>(taps, radius + k) + x;
      const pair = f32x4.add(v128.load(before), v128.load(after));
      const nextPair = f32x4.add(v128.load(before, 16), v128.load(after, 16));
      sum = f32x4.add(sum, f32x4.mul(weight, f32x4.sub(pair, twice)));
      nextSum = f32x4.add(nextSum, f32x4.mul(weight, f32x4.sub(nextPair, nextTwice)));
    }
    v128.store(out + x, f32x4.add(centre, sum));
    v128.store(out + x, f32x4.add(nextCentre, nextSum), 16);
  }
}

function extremeRow(taps: usize, radius: u32, highest: bool, out: usize, bytes: u32): void {
  for (let x: u32 = 0; x < bytes; x += 32) {
    let best = v128.load(get<u32>(taps, 0) + x);
    let nextBest = v128.load(get<u32>(taps, 0) + x, 16);
    for (let k: u32 = 1; k <= 2 * radius; k++) {
      const tap = get<u32>(taps, k) + x;
      best = highest ? f32x4.pmax(best, v128.load(tap)) : f32x4.pmin(best, v128.load(tap));
      nextBest = highest ? f32x4.pmax(nextBest, v128.load(tap, 16)) : f32x4.pmin(nextBest, v128.load(tap, 16));
    }
    v128.store(out + x, best);
    v128.store(out + x, nextBest, 16);
  }
}

/**
 * The least of tap + weight, for weights that rise with the distance. With squares for weights this is one pass of the
 * Euclidean distance transform of Saito and Toriwaki (Pattern Recognition 27, 1994).
 */
function nearestRow(taps: usize, radius: u32, weights: usize, out: usize, bytes: u32): void {
  for (let x: u32 = 0; x < bytes; x += 16) {
    let best = v128.load(get<u32>(taps, radius) + x);
    for (let k: u32 = 1; k <= radius; k++) {
      const weight = v128.load32_splat(at<f32>(weights, k));
      if (!v128.any_true(f32x4.lt(weight, best))) break;
      const pair = f32x4.pmin(v128.load(get<u32>(taps, radius - k) + x), v128.load(get<u32>(taps, radius + k) + x));
      best = f32x4.pmin(best, f32x4.add(pair, weight));
    }
    v128.store(out + x, best);
  }
}

function mirrored(place: i32, extent: i32): u32 {
  if (<u32>place < <u32>extent) return place;
  const folded = (place < 0 ? ~place : place) % (2 * extent);
  return folded < extent ? folded : 2 * extent - 1 - folded;
}

function padRow(row: usize, width: u32, radius: u32, padded: usize): void {
  memory.copy(at<f32>(padded, radius), row, 4 * width);
  for (let k: u32 = 0; k < radius; k++) {
    set<f32>(padded, k, get<f32>(row, mirrored(k - radius, width)));
    set<f32>(padded, radius + width + k, get<f32>(row, mirrored(width + k, width)));
  }
}

/**
 * One pass along an axis of `extent` pixels that lie `stride` rows apart, or along x if `stride` is 0. Taps lie `step`
 * pixels apart, and `weights` go by their distance from the centre. `from` and `to` are different fields.
 */
export function filter(
  operation: u32,
  from: usize,
  to: usize,
  width: u32,
  rows: u32,
  stride: u32,
  extent: u32,
  radius: u32,
  step: u32,
  weights: usize,
): void {
  const mark = arenaMark();
  const taps = reserveArray<u32>(2 * radius + 1);
  const padded = reserveArray<f32>(width + 2 * radius * step);
  for (let k: u32 = 0; k <= 2 * radius; k++) set<u32>(taps, k, <u32>at<f32>(padded, k * step));
  for (let row: u32 = 0; row < rows; row++) {
    if (stride === 0) padRow(at<f32>(from, row * width), width, radius * step, padded);
    else {
      const place = (row / stride) % extent;
      for (let k: u32 = 0; k <= 2 * radius; k++) {
        const other = row + (mirrored(place + (k - radius) * step, extent) - place) * stride;
        set<u32>(taps, k, <u32>at<f32>(from, other * width));
      }
    }
    const out = at<f32>(to, row * width);
    if (operation === BLUR) blurRow(taps, radius, weights, out, 4 * width);
    else if (operation === HIGHEST) inline.always(extremeRow(taps, radius, true, out, 4 * width));
    else if (operation === LOWEST) inline.always(extremeRow(taps, radius, false, out, 4 * width));
    else nearestRow(taps, radius, weights, out, 4 * width);
  }
  releaseTo(mark);
}

/** Pads a row by its second pixel and its last but one, so that no pixel is its own neighbour. */
function padInside(row: usize, width: u32, padded: usize): void {
  memory.copy(padded + 4, row, 4 * width);
  set<f32>(padded, 0, get<f32>(row, 1));
  set<f32>(padded, width + 1, get<f32>(row, width - 2));
}

/** Brings each pixel within the range of its eight neighbours in its slice, which removes hot and dead pixels. */
export function despeckle(from: usize, to: usize, width: u32, height: u32, rows: u32): void {
  const mark = arenaMark();
  const above = reserveArray<f32>(width + 2);
  const middle = reserveArray<f32>(width + 2);
  const below = reserveArray<f32>(width + 2);
  for (let row: u32 = 0; row < rows; row++) {
    const y = row % height;
    padInside(at<f32>(from, (y > 0 ? row - 1 : row + 1) * width), width, above);
    padInside(at<f32>(from, row * width), width, middle);
    padInside(at<f32>(from, (y + 1 < height ? row + 1 : row - 1) * width), width, below);
    for (let x: u32 = 0; x < 4 * width; x += 16) {
      let highest = f32x4.pmax(v128.load(middle + x), v128.load(middle + x, 8));
      let lowest = f32x4.pmin(v128.load(middle + x), v128.load(middle + x, 8));
      for (let column = x; column < x + 12; column += 4) {
        highest = f32x4.pmax(highest, f32x4.pmax(v128.load(above + column), v128.load(below + column)));
        lowest = f32x4.pmin(lowest, f32x4.pmin(v128.load(above + column), v128.load(below + column)));
      }
      v128.store(at<f32>(to, row * width) + x, f32x4.pmax(lowest, f32x4.pmin(highest, v128.load(middle + x, 4))));
    }
  }
  releaseTo(mark);
}

/**
 * Takes from a row a share of its ground, which lies `weight` of the way from the row `above` to the row `below`. NaN
 * counts as ground.
 */
export function subtractRow(
  from: usize,
  to: usize,
  width: u32,
  above: usize,
  below: usize,
  weight: f32,
  share: f32,
): void {
  for (let x: u32 = 0; x < 4 * width; x += 16) {
    const upper = v128.load(above + x);
    const ground = f32x4.add(upper, f32x4.mul(f32x4.splat(weight), f32x4.sub(v128.load(below + x), upper)));
    const pixel = v128.load(from + x);
    const known = v128.bitselect(pixel, ground, f32x4.eq(pixel, pixel));
    v128.store(to + x, f32x4.sub(known, f32x4.mul(f32x4.splat(share), ground)));
  }
}
