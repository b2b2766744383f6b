import type { Samples } from '../raster/samples.js';

/** How a band is shown: `low` is black and `high` is full brightness. */
export interface Stretch {
  low: number;
  high: number;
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

/** Values of a band, such as its samples or its means, as bytes. */
export function brightness(values: Samples, { low, high }: Stretch, bytes: Uint8ClampedArray): Uint8ClampedArray {
  if (low === high) return bytes.fill(128);
  const gain = 255 / (high - low);
  for (let at = 0; at < values.length; at++) bytes[at] = (values[at] - low) * gain;
  return bytes;
}
