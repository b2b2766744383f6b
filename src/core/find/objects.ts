// Bright objects on a dark ground: which pixels they cover, and the relief whose basins part them at their necks.
import { pixelCount, type Shape } from '../raster/box.js';
import type { Window } from '../raster/window.js';
import type { Relief } from './basins.js';
import type { ObjectEstimate } from './estimate.js';
import { along, blurRadius, Fields, type PerAxis } from './fields.js';
import type { Patch } from './ground.js';
import { holesIn } from './holes.js';
import { flatten } from './sample.js';

/** An outline runs at this share of an object's height. At a half it would cut into objects that dim towards their rim. */
const OUTLINE = 0.35;
/** An object's pixel is this many deviations of the noise above the ground, and this share of the typical contrast. */
const FLOOR = { noise: 4, contrast: 0.04 };
/** The mark of a pixel of typical contrast. A mark is this times the root of the relative height, or 0 on the ground. */
export const TYPICAL_MARK = 100;
/** In the relief, a pixel of typical contrast counts as lying this many radii deeper within its object. */
const LIGHT_DEPTH = 0.5;
const RELIEF_SIGMA = 0.7;

type Scale = Pick<ObjectEstimate, 'pitch' | 'sigmas' | 'radius'>;

/** How far each step looks, in pixels by axis. There are limits, since a block is read with as wide a margin. */
function reachesOf({ pitch, radius: wanted }: Scale, { depth }: Shape) {
  const radius = Math.min(wanted, depth > 1 ? 12 : 56);
  const whole = (length: number): number[] => along(pitch, length).map(Math.round);
  return {
    topSigmas: along(pitch, 0.2 * radius),
    top: whole(2 + 0.4 * radius),
    base: whole(2 + 0.6 * radius),
    hole: depth > 1 ? 24 : Math.round(Math.max(24, 2 * radius)),
    depth: 3 * radius,
  };
}

/** The pixels around a box that `markObjects` and `objectRelief` need in order to be right within it. */
export function objectMargins(scale: Scale, image: Shape): { marks: PerAxis; relief: PerAxis } {
  const { topSigmas, top, base, hole, depth } = reachesOf(scale, image);
  const marks = scale.sigmas.map((sigma, axis) => {
    const inSlice = axis < 2 ? 1 + hole : 0;
    return inSlice + blurRadius(sigma) + Math.max(blurRadius(topSigmas[axis]) + top[axis], base[axis]);
  });
  return { marks, relief: scale.pitch.map((length) => Math.floor(depth / length) + blurRadius(RELIEF_SIGMA / length)) };
}

/**
 * Each pixel is compared with the highest and the lowest near it (Bernsen, ICPR 1986), so a dim object has a threshold of
 * its own, and the glow around a bright one is left out. Within a large object, where those two are alike, it is enough
 * to be bright.
 */
export function markObjects(patch: Patch, estimate: ObjectEstimate, image: Shape): Uint8Array {
  const { box, pixels } = patch;
  const { contrast, offset } = estimate;
  const reaches = reachesOf(estimate, image);
  const fields = new Fields(box, 3);
  const [, highest, lowest] = fields.all;
  const height = flatten(fields, patch, estimate.ground, estimate.sigmas);
  // Smoothed, so that a bright speck within an object does not raise the threshold around it.
  fields.blur(height, highest, reaches.topSigmas);
  fields.extreme('highest', highest, highest, reaches.top);
  fields.extreme('lowest', height, lowest, reaches.base);

  const marks = new Uint8Array(pixelCount(box));
  const floor = Math.max(FLOOR.noise * estimate.noise, FLOOR.contrast * contrast);
  const markOf = (here: number): number =>
    Math.max(1, Math.min(255, TYPICAL_MARK * Math.sqrt(Math.max(0, here) / contrast)));
  for (let i = 0; i < marks.length; i++) {
    const here = height[i] - offset;
    if (here <= floor) continue;
    const top = highest[i] - offset;
    const base = Math.max(0, lowest[i] - offset);
    if (here - base > Math.max(floor, OUTLINE * (top - base)) || here > OUTLINE * Math.max(contrast, top))
      marks[i] = markOf(here);
  }
  const plane = box.width * box.height;
  for (let first = 0; first < marks.length; first += plane)
    for (const { runs, area, bounds } of holesIn(marks.subarray(first, first + plane), box.width, reaches.hole)) {
      let darkest = 1;
      for (let run = 0; run < runs.length; run += 2)
        for (let i = first + runs[run]; i < first + runs[run + 1]; i++)
          darkest = Math.min(darkest, (height[i] - offset) / (highest[i] - offset));
      // The gap between objects that touch is dark, and small or with hollow sides. Any other hole is within an object.
      if (darkest < 0.6 * OUTLINE && (area < 0.55 * bounds || area < 0.25 * estimate.radius ** 2)) continue;
      for (let run = 0; run < runs.length; run += 2)
        for (let i = first + runs[run]; i < first + runs[run + 1]; i++) marks[i] = markOf(height[i] - offset);
    }
  for (let i = 0; i < marks.length; i++) if (Number.isNaN(pixels[i])) marks[i] = 0;
  return marks;
}

/** Lowest where an object is thickest and brightest, so that a neck or a dark seam is a ridge. The level is the thickness alone. */
export function objectRelief({ box, data: marks }: Window, scale: Scale, image: Shape): Relief {
  const fields = new Fields(box, 3);
  const [height, level, brightness] = fields.all;
  const limit = reachesOf(scale, image).depth;
  brightness.set(marks);
  for (let i = 0; i < level.length; i++) level[i] = brightness[i] > 0 ? limit * limit : 0;
  fields.squaredDistance(level, scale.pitch, limit);
  for (let i = 0; i < level.length; i++) level[i] = -Math.sqrt(level[i]);
  const sigmas = along(scale.pitch, RELIEF_SIGMA);
  fields.blur(level, level, sigmas);
  fields.blur(brightness, height, sigmas);
  const perMark = (LIGHT_DEPTH * scale.radius) / TYPICAL_MARK;
  for (let i = 0; i < height.length; i++)
    height[i] = brightness[i] > 0 ? level[i] - perMark * height[i] : Number.POSITIVE_INFINITY;
  return { box, height, level, brightness };
}
