// The shape of a region, from its sums, by the definitions of scikit-image's `regionprops`.
import { AXIS_PAIRS, FIELD } from './sums.js';

/** The sides of a pixel along x, y and z, in units of the first. */
export type Sides = [number, number, number];

export function perimeterOf(sums: Float64Array): number {
  const { border } = FIELD;
  return sums[border] + sums[border + 1] * Math.SQRT2 + (sums[border + 2] * (1 + Math.SQRT2)) / 2;
}

/** The area of the voxels' faces that look out of the region. */
export function surfaceOf(sums: Float64Array, [x, y, z]: Sides): number {
  const { border } = FIELD;
  return sums[border] * y * z + sums[border + 1] * x * z + sums[border + 2] * x * y;
}

function covariance(sums: Float64Array, sides: Sides, pair: number): number {
  const i = AXIS_PAIRS[pair][0];
  const j = AXIS_PAIRS[pair][1];
  const pixels = sums[FIELD.pixels];
  const central =
    pixels * sums[FIELD.secondMoments + pair] - sums[FIELD.firstMoments + i] * sums[FIELD.firstMoments + j];
  return (central / (pixels * pixels)) * sides[i] * sides[j];
}

interface Ellipse {
  major: number;
  minor: number;
  /** From the y axis, which points down, to the major axis: anticlockwise as the image is seen, in radians. */
  orientation: number;
  eccentricity: number;
}

/** The ellipse that has the region's second moments. */
export function ellipseOf(sums: Float64Array, sides: Sides): Ellipse {
  const xx = covariance(sums, sides, 0);
  const yy = covariance(sums, sides, 1);
  const xy = covariance(sums, sides, 3);
  const spread = Math.sqrt(((xx - yy) / 2) ** 2 + xy * xy);
  const larger = (xx + yy) / 2 + spread;
  const smaller = larger > 0 ? Math.max(0, xx * yy - xy * xy) / larger : 0;
  return {
    major: 4 * Math.sqrt(larger),
    minor: 4 * Math.sqrt(Math.min(smaller, larger)),
    // Adding 0 turns −0 into 0.
    orientation: Math.atan2(2 * xy + 0, yy - xx) / 2,
    eccentricity: larger > 0 ? Math.min(1, Math.sqrt((2 * spread) / larger)) : 0,
  };
}

/** Enough for full precision, since Jacobi's method converges quadratically. */
const ROTATIONS = 18;

/** The axes of the ellipsoid that has the region's second moments, longest first. */
export function ellipsoidAxes(sums: Float64Array, sides: Sides): number[] {
  let [a, b, c, ab, ac, bc] = AXIS_PAIRS.map((_, pair) => covariance(sums, sides, pair));
  for (let turn = 0; turn < ROTATIONS; turn++) {
    // A rotation of the first two axes clears `ab`, and then the axes take each other's places.
    const ratio = (b - a) / (2 * ab);
    const tangent = ab === 0 ? 0 : (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.sqrt(ratio * ratio + 1));
    const cosine = 1 / Math.sqrt(tangent * tangent + 1);
    [a, b, c] = [b + tangent * ab, c, a - tangent * ab];
    [ab, ac, bc] = [cosine * (bc + tangent * ac), 0, cosine * (ac - tangent * bc)];
  }
  return [a, b, c].sort((p, q) => q - p).map((variance) => Math.sqrt(20 * Math.max(0, variance)));
}
