// Drawn images whose objects and cells are known, and a short way from pixels to labels.
import { seededRandom } from '../../../src/core/random.js';
import { wholeBox } from '../../../src/core/raster/box.js';
import { memorySource } from '../../../src/io/read/memory.js';
import { cutAtomFrames } from '../../../src/pipeline/atoms/cut.js';
import { buildFound } from '../../../src/pipeline/find/find.js';
import { readLabels } from '../../../src/pipeline/values/labelling.js';
import { inlineContext } from '../../support/results.js';

/** `noise` is the deviation of Gaussian noise. */
export function draw([width, height, depth = 1], valueAt, { noise = 0, Type = Float32Array, mask, ...more } = {}) {
  const random = seededRandom(7);
  const placeOf = (i) => [i % width, Math.floor(i / width) % height, Math.floor(i / width / height)];
  const gaussian = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const length = width * height * depth;
  const data = new Type(length).map((_, i) => valueAt(...placeOf(i)) + (noise && noise * gaussian()));
  const valid = mask && new Uint8Array(length).map((_, i) => +mask(...placeOf(i)));
  return memorySource({ path: 'drawn', width, height, depth, frames: 1, bands: 1, ...more }, data, valid);
}

/** Each is [x, y, z, radius, brightness]. `pitch` is the distance between slices. */
export const balls =
  (list, pitch = 1) =>
  (x, y, z) => {
    for (const ball of list)
      if ((x - ball[0]) ** 2 + (y - ball[1]) ** 2 + (pitch * (z - ball[2])) ** 2 <= ball[3] ** 2) return ball[4] ?? 100;
    return 0;
  };

export async function atomsOf(source, options, context = inlineContext()) {
  const hierarchy = await buildFound(source, { connectivity: source.depth > 1 ? 6 : 4, ...options }, context);
  return { ...hierarchy, ground: options.find === 'objects', masked: source.maskable };
}

export async function described(labelling, frame = 0) {
  const { grid } = labelling;
  const labels = await readLabels(labelling, frame, wholeBox(grid));
  const areas = new Array(labelling.counts[frame] + 1).fill(0);
  for (const label of labels) areas[label]++;
  const at = (x, y, z = 0) => labels[(z * grid.height + y) * grid.width + x];
  return { labels, areas: areas.slice(1), at };
}

export async function found(source, options) {
  return described(await cutAtomFrames(await atomsOf(source, options), {}, inlineContext()));
}

/** How much larger the largest is than the smallest. */
export const spread = (areas) => Math.max(...areas) / Math.min(...areas) - 1;
