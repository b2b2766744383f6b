import { type Box, pixelCount } from '../raster/box.js';
import { allocate, type Samples } from '../raster/samples.js';
import { copySamples, type Window } from '../raster/window.js';

/** Every block is read with a margin of four deviations, which must stay small beside the block. */
export const MAX_SIGMA = 32;

const AXES = [
  { start: 'x', side: 'width' },
  { start: 'y', side: 'height' },
  { start: 'z', side: 'depth' },
] as const;

/** How many pixels the Gaussian reaches on each side: four deviations. */
export function gaussianRadius(sigma: number): number {
  return Math.round(4 * sigma);
}

function gaussian(sigma: number): Float64Array {
  const radius = gaussianRadius(sigma);
  const bell = new Float64Array(2 * radius + 1).map((_, tap) => Math.exp(-0.5 * ((tap - radius) / sigma) ** 2));
  const total = bell.reduce((sum, weight) => sum + weight);
  return bell.map((weight) => weight / total);
}

function croppedMask({ mask, box: from }: Window, box: Box): Uint8Array | undefined {
  if (!mask) return undefined;
  const cropped = new Uint8Array(pixelCount(box));
  copySamples({ box: from, bands: 1, data: mask }, { box, bands: 1, data: cropped });
  return cropped.includes(0) ? cropped : undefined;
}

/** One row of one band on its way through a pass. */
interface Row {
  /** Where it starts in the samples, in the mask and in the output. */
  sample: number;
  pixel: number;
  out: number;
  length: number;
  /** The place of its first pixel along the axis, and what each further pixel adds to that. */
  place: number;
  advance: number;
}

/** Convolves along an axis of `extent` pixels, `stride` samples apart. */
function smoothRow(window: Window, out: Samples, bell: Float64Array, stride: number, extent: number, row: Row): void {
  const { data, mask } = window;
  const radius = bell.length >> 1;
  for (let x = 0, place = row.place; x < row.length; x++, place += row.advance) {
    const pixel = row.pixel + x;
    if (mask !== undefined && mask[pixel] === 0) continue;
    const sample = row.sample + x;
    const centre = data[sample];
    const last = Math.min(radius, extent - 1 - place);
    let sum = 0;
    let total = 0;
    for (let tap = Math.max(-radius, -place); tap <= last; tap++) {
      if (mask !== undefined && mask[pixel + tap * stride] === 0) continue;
      // Differences from the centre, so that a flat zone stays exactly flat.
      sum += bell[radius + tap] * (data[sample + tap * stride] - centre);
      total += bell[radius + tap];
    }
    out[row.out + x] = centre + sum / total;
  }
}

/**
 * The Gaussian smoothing of `part` of a window, which holds the pixels within `gaussianRadius` of it. Along each axis in
 * turn, a pixel becomes the weighted mean of the valid pixels in reach: nothing is made up beyond a border or a mask.
 */
export function smooth(window: Window, part: Box, sigma: number, type: 'f32' | 'f64'): Window {
  const bell = gaussian(sigma);
  let from = window;
  for (const [axis, { start, side }] of AXES.entries()) {
    if (axis > 0 && from.box[side] === 1) continue;
    const { box: wide, bands } = from;
    const box = { ...wide, [start]: part[start], [side]: part[side] };
    const data = allocate(type, bands * pixelCount(box));
    const stride = [1, wide.width, wide.width * wide.height][axis];
    for (let band = 0, out = 0; band < bands; band++)
      for (let z = box.z - wide.z; z < box.z - wide.z + box.depth; z++)
        for (let y = box.y - wide.y; y < box.y - wide.y + box.height; y++, out += box.width) {
          const x = box.x - wide.x;
          const pixel = (z * wide.height + y) * wide.width + x;
          const sample = band * pixelCount(wide) + pixel;
          const row = { sample, pixel, out, length: box.width, place: [x, y, z][axis], advance: +(axis === 0) };
          smoothRow(from, data, bell, stride, wide[side], row);
        }
    const mask = croppedMask(from, box);
    from = { box, bands, data, ...(mask && { mask }) };
  }
  return from;
}
