// One pass of a Gaussian over a tile. `valid` is a tile that is 0 at masked pixels, or the address 0 if there are none.
// `bell` has the weights from −radius to radius. Differences from the centre are summed, so a flat zone stays exactly flat.
import { at, get } from '../memory';

/** `count` samples in a row, whose taps lie `step` bytes apart. `weights` starts at the tap `before` steps back. */
function plainLine(row: usize, out: usize, count: u32, step: u32, weights: usize, before: u32, taps: u32): void {
  let total: f64 = 0;
  for (let k: u32 = 0; k < taps; k++) total += get<f64>(weights, k);
  const totals = f64x2.splat(total);
  for (let x: u32 = 0; x < 8 * count; x += 32) {
    const centre = v128.load(row + x);
    const nextCentre = v128.load(row + x, 16);
    let sum = f64x2.splat(0);
    let nextSum = sum;
    for (let k: u32 = 0, tap = row + x - before * step; k < taps; k++, tap += step) {
      const weight = v128.load64_splat(at<f64>(weights, k));
      sum = f64x2.add(sum, f64x2.mul(weight, f64x2.sub(v128.load(tap), centre)));
      nextSum = f64x2.add(nextSum, f64x2.mul(weight, f64x2.sub(v128.load(tap, 16), nextCentre)));
    }
    v128.store(out + x, f64x2.add(centre, f64x2.div(sum, totals)));
    v128.store(out + x, f64x2.add(nextCentre, f64x2.div(nextSum, totals)), 16);
  }
}

/** The same, where each sample's validity lies `toValid` bytes after it. A masked pixel becomes 0. */
function maskedLine(
  row: usize,
  toValid: usize,
  out: usize,
  count: u32,
  step: u32,
  weights: usize,
  before: u32,
  taps: u32,
): void {
  const zero = f64x2.splat(0);
  for (let x: u32 = 0; x < 8 * count; x += 16) {
    const centre = v128.load(row + x);
    let sum = zero;
    let total = zero;
    for (let k: u32 = 0, tap = row + x - before * step; k < taps; k++, tap += step) {
      const weight = v128.load64_splat(at<f64>(weights, k));
      const counted = f64x2.ne(v128.load(tap + toValid), zero);
      sum = f64x2.add(sum, v128.and(counted, f64x2.mul(weight, f64x2.sub(v128.load(tap), centre))));
      total = f64x2.add(total, v128.and(counted, weight));
    }
    v128.store(
      out + x,
      v128.and(f64x2.ne(v128.load(row + x + toValid), zero), f64x2.add(centre, f64x2.div(sum, total))),
    );
  }
}

/** Smooths samples that are all at `place` along an axis of `extent`, or are all out of reach of its ends. */
function line(
  row: usize,
  toValid: usize,
  out: usize,
  count: u32,
  step: u32,
  bell: usize,
  radius: u32,
  place: u32,
  extent: u32,
): void {
  const before = min(radius, place);
  const taps = before + 1 + min(radius, extent - 1 - place);
  const weights = at<f64>(bell, radius - before);
  if (toValid) maskedLine(row, toValid, out, count, step, weights, before, taps);
  else plainLine(row, out, count, step, weights, before, taps);
}

/** Along x, keeping `count` columns from `first` on. */
export function smoothRows(
  tile: usize,
  valid: usize,
  out: usize,
  bell: usize,
  radius: u32,
  width: u32,
  rows: u32,
  first: u32,
  count: u32,
): void {
  for (let y: u32 = 0; y < rows; y++)
    for (let x = first, end = first + count; x < end; ) {
      const length = x >= radius && x + radius < width ? min(end, width - radius) - x : 1;
      const to = at<f64>(out, y * count + x - first);
      line(at<f64>(tile, y * width + x), valid ? valid - tile : 0, to, length, 8, bell, radius, x, width);
      x += length;
    }
}

/** Across the rows, keeping `count` of them from `first` on. */
export function smoothColumns(
  tile: usize,
  valid: usize,
  out: usize,
  bell: usize,
  radius: u32,
  width: u32,
  rows: u32,
  first: u32,
  count: u32,
): void {
  for (let y = first; y < first + count; y++) {
    const to = at<f64>(out, (y - first) * width);
    line(at<f64>(tile, y * width), valid ? valid - tile : 0, to, width, 8 * width, bell, radius, y, rows);
  }
}
