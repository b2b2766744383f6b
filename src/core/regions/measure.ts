// Measurements of regions. Every array is indexed by label.
import type { Samples } from '../raster/samples.js';
import { forEachStretch, type Partition } from './partition.js';
import type { PixelSize } from './pixel-size.js';

/** Where regions lie along one axis, in pixel indices; `max` is inclusive. */
export interface Extent {
  min: Uint32Array;
  max: Uint32Array;
  centroid: Float64Array;
}

interface BandStatistics {
  min: Float64Array;
  max: Float64Array;
  mean: Float64Array;
  /** Of the region's pixels as a whole population, as NumPy's `std`. */
  std: Float64Array;
}

/** Along x, y and z. */
export function measureExtents(partition: Partition, pixels: Uint32Array): Extent[] {
  const extents = [0, 1, 2].map(() => ({
    min: new Uint32Array(pixels.length).fill(2 ** 32 - 1),
    max: new Uint32Array(pixels.length),
    centroid: new Float64Array(pixels.length),
  }));
  const add = ({ min, max, centroid }: Extent, label: number, first: number, last: number, length: number): void => {
    if (first < min[label]) min[label] = first;
    if (last > max[label]) max[label] = last;
    centroid[label] += ((first + last) / 2) * length;
  };
  forEachStretch(partition, (label, x, y, z, length) => {
    add(extents[0], label, x, x + length - 1, length);
    add(extents[1], label, y, y, length);
    add(extents[2], label, z, z, length);
  });
  for (const { centroid } of extents)
    for (let label = 1; label < pixels.length; label++) centroid[label] /= pixels[label];
  return extents;
}

/** Areas, or volumes, in the unit of the pixel size. */
export function measureSizes(partition: Partition, pixels: Uint32Array, { size }: PixelSize): Float64Array {
  if (typeof size === 'number') return new Float64Array(pixels).map((count) => count * size);
  const sizes = new Float64Array(pixels.length);
  forEachStretch(partition, (label, x, y, _z, length) => {
    for (let step = 0; step < length; step++) sizes[label] += size(x + step + 0.5, y + 0.5);
  });
  return sizes;
}

export function measureMeans(labels: Uint32Array, pixels: Uint32Array, band: Samples): Float64Array {
  const means = new Float64Array(pixels.length);
  for (let at = 0; at < labels.length; at++) means[labels[at]] += band[at];
  for (let label = 1; label < pixels.length; label++) means[label] /= pixels[label];
  return means;
}

export function measureBand(labels: Uint32Array, pixels: Uint32Array, band: Samples): BandStatistics {
  const mean = measureMeans(labels, pixels, band);
  const min = new Float64Array(pixels.length).fill(Number.POSITIVE_INFINITY);
  const max = new Float64Array(pixels.length).fill(Number.NEGATIVE_INFINITY);
  const std = new Float64Array(pixels.length);
  // A second pass, since a sum of plain squares would lose a small deviation from a large mean.
  for (let at = 0; at < labels.length; at++) {
    const label = labels[at];
    const value = band[at];
    if (value < min[label]) min[label] = value;
    if (value > max[label]) max[label] = value;
    std[label] += (value - mean[label]) * (value - mean[label]);
  }
  for (let label = 1; label < pixels.length; label++) {
    const flat = min[label] === max[label];
    if (flat) mean[label] = min[label];
    std[label] = flat ? 0 : Math.sqrt(std[label] / pixels[label]);
  }
  return { min, max, mean, std };
}
