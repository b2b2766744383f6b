// gpu.js computes in f32 only. These are the checks that keep it to the data on which that is exact.

import { pixelCount } from '../core/raster/box.js';
import type { GradientRequest } from '../core/raster/gradient-stage.js';
import { allocate, type Levels } from '../core/raster/samples.js';
import type { Window } from '../core/raster/window.js';
import { levelTypeFor } from './levels.js';

/** Every integer below this is an f32. */
const EXACT = 2 ** 24;
/** Two floats this large differ by 0 or by a normal number; a device may flush a denormal one to 0. */
const TINY = 2 ** -103;
/** Below this no difference overflows, which a device need not turn into Infinity. */
const HUGE = 2 ** 127;

/** The mask and then the bands as f32, with 0 for masked samples; or why the device would get them wrong. */
export function toPlanes({ box, bands, data, mask }: Window): Float32Array | string {
  const count = pixelCount(box);
  const planes = new Float32Array((bands + 1) * count).fill(1, 0, count);
  planes.set(data, count);
  if (mask)
    for (let pixel = 0; pixel < count; pixel++)
      if (mask[pixel] === 0) for (let i = pixel; i < planes.length; i += count) planes[i] = 0;
  if (data.BYTES_PER_ELEMENT < 4) return planes;

  const float = data instanceof Float32Array;
  for (let i = count; i < planes.length; i++) {
    const size = Math.abs(planes[i]);
    if (!float && size >= EXACT) return 'integers reach 2^24, and gpu.js has only f32';
    if (size >= HUGE || (size < TINY && size > 0)) return 'f32 differences could be denormal or overflow';
  }
  return planes;
}

/** The device's rows as levels, or undefined if an integer result is so large that it may have been rounded. */
export function toLevels(request: GradientRequest, rows: Float32Array[]): Levels | undefined {
  const type = levelTypeFor(request);
  const squared = type === 'f64' && request.metric === 'l2';
  const limit = type === 'f32' ? Number.POSITIVE_INFINITY : EXACT;
  const levels = allocate(type, rows.length * request.pixels.box.width);
  let next = 0;
  for (const row of rows)
    for (let x = 0; x < row.length; x++) {
      if (row[x] >= limit) return undefined;
      // Some drivers give -0 for |0 - 0|.
      levels[next++] = squared ? Math.sqrt(Math.abs(row[x])) : Math.abs(row[x]);
    }
  return levels;
}
