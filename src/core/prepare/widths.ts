// Widths and margins that may differ from axis to axis.
import { UsageError } from '../errors.js';
import { type Box, intersect, type Shape, wholeBox } from '../raster/box.js';

/** Every block is read with a margin of four deviations, which must stay small beside the block. */
export const MAX_SIGMA = 32;

/** The deviation of a Gaussian in pixels: one for all axes, or one each for z, y and x. */
export type Smoothing = number | readonly number[];

/** The deviations along x, y and z. Throws unless they are numbers in range. */
export function sigmasOf(smooth: Smoothing = 0): number[] {
  const sigmas = typeof smooth === 'number' ? [smooth, smooth, smooth] : [...smooth].reverse();
  if (sigmas.length !== 3 || !sigmas.every((sigma) => sigma >= 0 && sigma <= MAX_SIGMA))
    throw new UsageError(`smooth must be a number of pixels from 0 to ${MAX_SIGMA}, but is ${smooth}`);
  return sigmas;
}

/** The box with a margin along each of x, y and z, as far as the image reaches. */
export function growAlong(box: Box, [x, y, z]: readonly number[], image: Shape): Box {
  const sides = { width: box.width + 2 * x, height: box.height + 2 * y, depth: box.depth + 2 * z };
  return intersect({ x: box.x - x, y: box.y - y, z: box.z - z, ...sides }, wholeBox(image));
}
