// Robust figures of a sample.
import { hash } from '../random.js';

const SAMPLE_SIZE = 4096;

/** A few thousand of `length` values, evenly spread and then sorted. NaN is left out. */
export function sortedSample(length: number, valueAt: (index: number) => number): Float32Array {
  const size = Math.min(length, SAMPLE_SIZE);
  const sample = new Float32Array(size);
  let count = 0;
  for (let i = 0; i < size; i++) {
    // A fixed stride could keep to a few columns of an image.
    const value = valueAt(size === length ? i : Math.floor(((i + hash(i)) * length) / size));
    if (!Number.isNaN(value)) sample[count++] = value;
  }
  return sample.subarray(0, count).sort();
}

/** 0 if there are no values. */
export function quantile(sorted: Float32Array, share: number): number {
  return sorted[Math.round(share * (sorted.length - 1))] ?? 0;
}

/** The value with half of the weight on either side. 0 if there are no values. */
export function weightedMedian(values: number[], weights: number[]): number {
  let left = weights.reduce((sum, weight) => sum + weight, 0) / 2;
  for (const i of values.map((_, index) => index).sort((a, b) => values[a] - values[b])) {
    left -= weights[i];
    if (left <= 0) return values[i];
  }
  return 0;
}

/**
 * The place in a histogram, counted in bins, that best parts it into two classes (Otsu, IEEE Trans. SMC 9, 1979). Across
 * empty bins it is the middle one.
 */
export function otsu(histogram: Float64Array): number {
  let [total, moment] = [0, 0];
  for (let bin = 0; bin < histogram.length; bin++) {
    total += histogram[bin];
    moment += bin * histogram[bin];
  }
  let [below, momentBelow, best, from, to] = [0, 0, 0, histogram.length, histogram.length];
  for (let bin = 0; bin < histogram.length; bin++) {
    below += histogram[bin];
    momentBelow += bin * histogram[bin];
    if (below === 0 || below >= total) continue;
    const between = (moment * below - momentBelow * total) ** 2 / (below * (total - below));
    if (between > best) [best, from] = [between, bin + 1];
    if (between === best) to = bin + 1;
  }
  return (from + to) / 2;
}
