// The features before smoothing. Smoothing rounds corners, so these decide wherever an image has exactly flat zones.
import { at, get, set } from '../memory';
import { plane, planeCount, reservePixels, size, slice, stride } from './window';

const planes = memory.data(4 * 8);

/** By pixel, as i16: bit 0, 1 or 2 is set if it differs from the pixel before it along x, y or z. */
export let steps: usize = 0;

export function sharpPlane(index: u32): usize {
  return get<usize>(planes, index);
}

function stepBits(features: usize, offset: u32, bit: i16): v128 {
  return v128.andnot(i16x8.splat(bit), i16x8.eq(v128.load(features), v128.load(features - 2 * offset)));
}

/** To be called before the smoothing. */
export function keepSharp(throughSlices: bool): void {
  steps = reservePixels<i16>(0);
  memory.fill(steps, 0, 2 * size);
  for (let index: u32 = 0; index < planeCount; index++) {
    const copy = reservePixels<i16>(0);
    set<usize>(planes, index, copy);
    for (let p: u32 = 0, end = size, from = plane(index), across = throughSlices ? slice : 0; p < end; p += 8) {
      const features = at<i16>(from, p);
      const bits = v128.or(
        stepBits(features, 1, 1),
        v128.or(stepBits(features, stride, 2), stepBits(features, across, 4)),
      );
      v128.store(at<i16>(steps, p), v128.or(v128.load(at<i16>(steps, p)), bits));
      v128.store(at<i16>(copy, p), v128.load(features));
    }
  }
}
