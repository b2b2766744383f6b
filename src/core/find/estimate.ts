// What the objects of a frame are like, measured on a sample of it.
import type { Shape } from '../raster/box.js';
import { along, type PerAxis } from './fields.js';
import { type Coarse, groundUnder } from './ground.js';
import { type Guide, Heights, type Sample } from './sample.js';
import { quantile, weightedMedian } from './statistics.js';

export interface ObjectEstimate {
  pitch: PerAxis;
  /** Of the smoothing, in pixels. */
  sigmas: PerAxis;
  ground: Coarse;
  /** An opening lies under the noise. The true ground is this much higher. */
  offset: number;
  /** The deviation of the ground after smoothing. */
  noise: number;
  /** Of a typical object: its radius, its pixels, and its height above the ground. */
  radius: number;
  area: number;
  contrast: number;
}

/** The radii of the openings that are tried as the ground. */
const REACHES = [400, 100, 25];
/** Noise is this many deviations high in one pixel of fifty million. */
export const SIGNIFICANT = 5.5;
/** Under this many deviations, an object's outline is ragged, and more smoothing is tried. */
const CLEAR = 15;
export const WIDEST_SIGMA = 3;

/** The pixels of a disc or a ball. In a volume it is at least one slice thick, and at most all of them. */
export function ballArea(radius: number, pitch: PerAxis, depth: number): number {
  const slices = Math.min(depth, Math.max(1, (4 * radius) / 3 / pitch[2]));
  return (Math.PI * radius * radius * slices) / (pitch[0] * pitch[1]);
}

function ballRadius(area: number, pitch: PerAxis, depth: number): number {
  let radius = 1;
  while (ballArea(radius, pitch, depth) < area) radius *= 1.02;
  return radius;
}

/** The deviation of values that make a bell curve, even a lopsided one, as noise does; nothing for any others. */
function bellWidth(sorted: Float32Array): number | undefined {
  const [far, near, middle, nearAbove, farAbove] = [0.023, 0.159, 0.5, 0.841, 0.977].map((p) => quantile(sorted, p));
  const width = (farAbove - far) / 4;
  const steps = [near - far, middle - near, nearAbove - middle, farAbove - nearAbove];
  return steps.every((step) => step > width / 1.8 && step < 1.6 * width) ? Math.max(...steps) : undefined;
}

/** The sample over one ground, and the level that parts its objects from that. */
function lookAt(sample: Sample, ground: Coarse, sigmas: PerAxis) {
  const heights = new Heights(sample, ground, sigmas);
  return { ground, heights, level: heights.threshold(quantile(heights.sorted, 0.1)) };
}

type Look = ReturnType<typeof lookAt>;

function groundOf({ heights, level }: Look): { offset: number; noise: number } {
  const below = heights.sorted.filter((value) => value <= level);
  const noise = heights.noise(quantile(below, 0.6));
  // `heights.noise` underrates noise that is correlated between pixels, which the width of the histogram still shows.
  const width = bellWidth(heights.sorted);
  if (width !== undefined && width < 8 * noise)
    return { offset: quantile(heights.sorted, 0.5), noise: Math.max(noise, width) };
  return { offset: quantile(below, 0.4), noise };
}

/** The radius is 0 if nothing stands out of the noise. */
function objectsIn(look: Look, limit: number) {
  const { offset, noise } = groundOf(look);
  const { radii, values } = look.heights.cores(Math.max(look.level, offset + SIGNIFICANT * noise), limit);
  const contrast = radii.length > 0 ? weightedMedian(values, radii) - offset : 0;
  const widest = radii.reduce((most, radius) => Math.max(most, radius), 0);
  return {
    sigmas: look.heights.sigmas,
    radius: weightedMedian(radii, radii),
    widest,
    contrast,
    clarity: contrast / noise,
  };
}

export function estimateObjects(sample: Sample, image: Shape, guide: Guide): ObjectEstimate {
  const { pitch, means } = sample;
  const limit = image.depth > 1 ? 64 : 256;
  // Too wide an opening leaves uneven lighting in, and the threshold then runs through slopes rather than along edges.
  // Too narrow a one eats large objects. So the widest that gives sharp outlines is taken.
  const looks = REACHES.map((reach) =>
    lookAt(sample, groundUnder(means, pitch, reach, [1]), guide.sigmas ?? along(pitch, 1)),
  );
  const sharpness = looks.map(({ heights, level }) => heights.sharpness(level));
  const chosen = looks.find((_, i) => sharpness[i] >= 0.8 * Math.max(...sharpness)) ?? looks[0];

  let found = objectsIn(chosen, limit);
  for (let sigma = 1.7; !guide.sigmas && sigma <= WIDEST_SIGMA && found.clarity < CLEAR; sigma *= 1.7) {
    const smoother = objectsIn(lookAt(sample, chosen.ground, along(pitch, sigma)), limit);
    if (smoother.clarity > 1.2 * found.clarity) found = smoother;
  }

  const radius = guide.size ? ballRadius(guide.size, pitch, image.depth) : Math.max(2, found.radius || 8);
  const look = lookAt(
    sample,
    groundUnder(means, pitch, Math.max(16, 3 * radius, 1.5 * found.widest), [1, 2, 4]),
    found.sigmas,
  );
  const { offset, noise } = groundOf(look);
  const contrast = Math.max(found.contrast, 2 * SIGNIFICANT * noise, 2 ** -100);
  const area = ballArea(radius, pitch, image.depth);
  return { pitch, sigmas: found.sigmas, ground: look.ground, offset, noise, radius, area, contrast };
}
