import { pixelCount } from '../raster/box.js';
import type { Samples } from '../raster/samples.js';
import type { Window } from '../raster/window.js';

/** How a band is shown: `low` is black and `high` is full brightness. */
export interface Stretch {
  low: number;
  high: number;
}

export interface Channel extends Stretch {
  samples: Samples;
}

const CLIPPED = 0.002;

/** The step at which to take about `wanted` of `count` pixels. An odd one seldom keeps to the same columns. */
export function sampleStep(count: number, wanted = 200_000): number {
  return Math.ceil(count / wanted) | 1;
}

/** The value that would be at `rank` if they were sorted, by Hoare's "Find" (1961). Reorders them. */
function valueAt(values: Float64Array, rank: number): number {
  for (let low = 0, high = values.length - 1; low < high; ) {
    const pivot = values[(low + high) >> 1];
    let [left, right] = [low, high];
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const moved = values[left];
      values[left++] = values[right];
      values[right--] = moved;
    }
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
  return values[rank];
}

/** The range of some samples without the few darkest and brightest, such as a hot pixel. Reorders them. */
export function usefulRange(taken: Float64Array): Stretch {
  const without = (skip: number): Stretch => ({
    low: valueAt(taken, skip) ?? 0,
    high: valueAt(taken, Math.max(0, taken.length - 1 - skip)) ?? 0,
  });
  const clipped = without(Math.floor(taken.length * CLIPPED));
  return clipped.low < clipped.high ? clipped : without(0);
}

function validSamples(samples: Samples, valid: Uint32Array): Float64Array {
  let count = 0;
  for (let at = 0; at < valid.length; at++) if (valid[at]) count++;
  const step = sampleStep(count);
  const taken = new Float64Array(Math.ceil(count / step));
  for (let at = 0, seen = 0; at < valid.length; at++)
    if (valid[at] && seen++ % step === 0) taken[(seen - 1) / step] = samples[at];
  return taken;
}

/**
 * What shows as red, green and blue: one band as grey, two as magenta and green, else the first three. Bytes show as
 * they are; other types are stretched over the pixels that have a label.
 */
export function channelsOf({ box, bands, data }: Window, labels: Uint32Array): Channel[] {
  const count = pixelCount(box);
  const shown = Array.from({ length: Math.min(3, bands) }, (_, band): Channel => {
    const samples = data.subarray(band * count, (band + 1) * count);
    return {
      samples,
      ...(data[Symbol.toStringTag] === 'Uint8Array'
        ? { low: 0, high: 255 }
        : usefulRange(validSamples(samples, labels))),
    };
  });
  return [shown[0], shown[1] ?? shown[0], shown[2] ?? shown[0]];
}

/** Values of a band, such as its samples or its means, as bytes. */
export function brightness(values: Samples, { low, high }: Stretch, bytes: Uint8ClampedArray): Uint8ClampedArray {
  if (low === high) return bytes.fill(128);
  const gain = 255 / (high - low);
  for (let at = 0; at < values.length; at++) bytes[at] = (values[at] - low) * gain;
  return bytes;
}
