// Gaussian smoothing, an axis at a time. It adds weighted differences from the centre, so a flat zone stays exactly flat
// and a masked pixel has no say.
import { at, get } from '../memory';
import {
  depth,
  differences,
  height,
  indexOf,
  plane,
  planeCount,
  slice,
  stride,
  swapWithSpare,
  valid,
  width,
} from './window';

/** One row. `before` and `after` are how many taps fit on each side, and `step` is the pixels between two taps. */
function smoothRow(
  from: usize,
  to: usize,
  start: u32,
  step: i32,
  weights: usize,
  radius: i32,
  before: i32,
  after: i32,
): void {
  const flags = valid;
  const end = start + width;
  // Two taps at a time, which is all that the usual width has. A tap that does not fit looks at the centre.
  for (let tap = 1; tap <= radius; tap += 2) {
    const sums = tap === 1 ? from : to;
    const near = i16x8.splat(get<i16>(weights, tap - 1));
    const far = i16x8.splat(tap < radius ? get<i16>(weights, tap) : 0);
    const nearBack = tap <= before ? -tap * step : 0;
    const nearOn = tap <= after ? tap * step : 0;
    const farBack = tap < before ? -(tap + 1) * step : 0;
    const farOn = tap < after ? (tap + 1) * step : 0;
    for (let p = start; p < end; p += 8) {
      const centre = v128.load(at<i16>(from, p));
      const inner = i16x8.add(
        differences(from, flags, p, nearBack, centre),
        differences(from, flags, p, nearOn, centre),
      );
      const outer = i16x8.add(differences(from, flags, p, farBack, centre), differences(from, flags, p, farOn, centre));
      const change = i16x8.add(i16x8.q15mulr_sat_s(inner, near), i16x8.q15mulr_sat_s(outer, far));
      v128.store(at<i16>(to, p), i16x8.add(v128.load(at<i16>(sums, p)), change));
    }
  }
}

/** Smooths every plane along x, y or z. `weights` has an i16 for each distance from 1 to `radius`, in units of 2⁻¹⁵. */
export function smoothAxis(axis: u32, weights: usize, radius: i32): void {
  const step = axis === 0 ? 1 : axis === 1 ? stride : slice;
  for (let index: u32 = 0; index < planeCount; index++) {
    for (let z: u32 = 0; z < depth; z++)
      for (let y: u32 = 0; y < height; y++) {
        const before: i32 = axis === 0 ? radius : axis === 1 ? y : z;
        const after: i32 = axis === 0 ? radius : axis === 1 ? height - 1 - y : depth - 1 - z;
        smoothRow(plane(index), plane(planeCount), indexOf(0, y, z), step, weights, radius, before, after);
      }
    swapWithSpare(index);
  }
}
