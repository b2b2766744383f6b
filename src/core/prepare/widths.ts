// Widths and margins that may differ from axis to axis.
import { UsageError } from '../errors.js';
import { type Box, intersect, type Shape, wholeBox } from '../raster/box.js';

/** Every block is read with a margin of four deviations, which must stay small beside the block. */
export const MAX_SIGMA = 32;

/** The deviation of a Gaussian in pixels: one for all axes, or one each for y and x, or for z, y and x. */
export type Smoothing = number | readonly number[];

/** The deviations along x, y and z. Throws unless they are numbers in range. */
export function sigmasOf(smooth: Smoothing = 0): [x: number, y: number, z: number] {
  const widths = typeof smooth === 'number' ? [smooth] : smooth;
  if (!(widths.length >= 1 && widths.length <= 3))
    throw new UsageError(`‘smooth’ takes one width, or one each for z, y and x, but has ${widths.length}`);
  for (const sigma of widths)
    if (!(sigma >= 0 && sigma <= MAX_SIGMA))
      throw new UsageError(`smooth must be a number of pixels from 0 to ${MAX_SIGMA}, but is ${sigma}`);
  const [x, y = x, z = widths.length === 1 ? x : 0] = [...widths].reverse();
  return [x, y, z];
}

/** The box with a margin along each of x, y and z, as far as the image reaches. */
export function growAlong(box: Box, [x, y, z]: readonly number[], image: Shape): Box {
  const sides = { width: box.width + 2 * x, height: box.height + 2 * y, depth: box.depth + 2 * z };
  return intersect({ x: box.x - x, y: box.y - y, z: box.z - z, ...sides }, wholeBox(image));
}
