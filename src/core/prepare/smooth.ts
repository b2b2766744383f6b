import { type Box, pixelCount } from '../raster/box.js';
import { allocate, type Samples } from '../raster/samples.js';
import { copySamples, type Window } from '../raster/window.js';
import { prepareKernel } from './kernel.js';

/** The outputs of a tile: so many along the axis, on so many lines side by side. */
const TILE = { along: 256, lines: 128 };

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
  if (radius === 0) return Float64Array.of(1);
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

/** Rows of samples: where the first starts, and how far apart they lie. */
interface Rows {
  start: number;
  stride: number;
}

function copyRows(from: Samples, source: Rows, to: Samples, target: Rows, width: number, rows: number): void {
  for (let row = 0, at = source.start; row < rows; row++, at += source.stride)
    to.set(from.subarray(at, at + width), target.start + row * target.stride);
}

/**
 * One pass, which keeps `length` pixels from `first` on along the axis. The samples are seen as `extent` places along it
 * that lie `inner` apart. They go through the kernel in tiles, whose rows are always the rows of the image.
 */
function smoothAxis(from: Window, to: Samples, bell: Float64Array, axis: number, first: number, length: number): void {
  const { call, input, valid, output, weights } = prepareKernel();
  const { box, data, mask } = from;
  const radius = bell.length >> 1;
  const pixels = pixelCount(box);
  const extent = box[AXES[axis].side];
  const inner = [1, box.width, box.width * box.height][axis];
  // Along x each row is a line. Along y and z a line runs across the rows, and those of one slab lie side by side.
  const [slabs, lines] = axis === 0 ? [from.bands, pixels / extent] : [data.length / extent / inner, inner];
  weights.set(bell);
  for (let slab = 0; slab < slabs; slab++)
    for (let line = 0; line < lines; line += TILE.lines)
      for (let place = 0; place < length; place += TILE.along) {
        const [count, across] = [Math.min(TILE.along, length - place), Math.min(TILE.lines, lines - line)];
        const low = Math.max(0, first + place - radius);
        const span = Math.min(extent, first + place + count + radius) - low;
        const rowsOf = (places: number, at: number): Rows =>
          axis === 0
            ? { start: (slab * lines + line) * places + at, stride: places }
            : { start: (slab * places + at) * inner + line, stride: inner };
        const [width, rows] = axis === 0 ? [span, across] : [across, span];
        const source = rowsOf(extent, low);
        const tile = { start: 0, stride: width };
        copyRows(data, source, input, tile, width, rows);
        if (mask) copyRows(mask, { ...source, start: source.start % pixels }, valid, tile, width, rows);
        const arrays = [input.byteOffset, mask ? valid.byteOffset : 0, output.byteOffset, weights.byteOffset];
        (axis === 0 ? call.smoothRows : call.smoothColumns)(...arrays, radius, width, rows, first + place - low, count);
        const [outWidth, outRows] = axis === 0 ? [count, across] : [across, count];
        copyRows(output, { start: 0, stride: outWidth }, to, rowsOf(length, place), outWidth, outRows);
      }
}

/**
 * The Gaussian smoothing of `part` of a window, which holds the pixels within `gaussianRadius` of it. Along each axis in
 * turn, a pixel becomes the weighted mean of the valid pixels in reach: nothing is made up beyond a border or a mask.
 * `sigmas` are for x, y and z.
 */
export function smooth(window: Window, part: Box, sigmas: readonly number[], type: 'f32' | 'f64'): Window {
  let from = window;
  for (const [axis, { start, side }] of AXES.entries()) {
    if (axis > 0 && (from.box[side] === 1 || sigmas[axis] === 0)) continue;
    const box = { ...from.box, [start]: part[start], [side]: part[side] };
    const data = allocate(type, from.bands * pixelCount(box));
    smoothAxis(from, data, gaussian(sigmas[axis]), axis, part[start] - from.box[start], part[side]);
    const mask = croppedMask(from, box);
    from = { box, bands: from.bands, data, ...(mask && { mask }) };
  }
  return from;
}
