// Shrinks planes of samples by a whole factor. A cell on the right or lower border may cover fewer samples.
import type { Box } from '../../core/raster/box.js';
import type { Samples } from '../../core/raster/samples.js';

/** One band of one slice. The box is in the plane's own cells. */
export interface Plane {
  box: Box;
  data: Samples;
}

/** Each plane of a window that is one slice deep. */
export function planesOf({ box, data }: Plane): Plane[] {
  const size = box.width * box.height;
  return Array.from({ length: data.length / size }, (_, at) => ({
    box,
    data: data.subarray(at * size, (at + 1) * size),
  }));
}

/**
 * Raises each cell of `to` to the highest sample of `from` in it. A threshold then holds for a cell exactly when it
 * holds for one of its samples, which is why no contour is lost. The planes may overlap in any way.
 */
export function raiseToHighest(from: Plane, to: Plane, factor: number): void {
  const [{ box, data }, cells] = [from, to.data];
  const [x0, x1] = [
    Math.max(box.x, to.box.x * factor),
    Math.min(box.x + box.width, (to.box.x + to.box.width) * factor),
  ];
  const [y0, y1] = [
    Math.max(box.y, to.box.y * factor),
    Math.min(box.y + box.height, (to.box.y + to.box.height) * factor),
  ];
  for (let y = y0; y < y1; y++) {
    const row = (y - box.y) * box.width - box.x;
    let cell = (Math.floor(y / factor) - to.box.y) * to.box.width + Math.floor(x0 / factor) - to.box.x;
    for (let x = x0, end = x0 - (x0 % factor) + factor; x < x1; end += factor, cell++) {
      let highest = cells[cell];
      for (const stop = Math.min(end, x1); x < stop; x++) highest = Math.max(highest, data[row + x]);
      cells[cell] = highest;
    }
  }
}

/** A mean takes at most this many samples along each side of its cell, which no eye tells from all of them. */
const MEAN_SIDE = 4;

/**
 * Sets the cells of `to` that `from` covers to the mean of their valid samples less `offset`, or to NaN if they have
 * none. `from` starts at the corner of a cell and lies within `to`.
 */
export function setToMean({ box, data }: Plane, to: Plane, factor: number, offset = 0, mask?: Uint8Array): void {
  const sums = new Float64Array(Math.ceil(box.width / factor));
  const counts = new Uint8Array(sums.length);
  const [shift, step] = [Math.log2(factor) | 0, Math.max(1, factor / MEAN_SIDE) | 0];
  for (let top = 0; top < box.height; top += factor) {
    sums.fill(0);
    counts.fill(0);
    for (let y = top; y < top + factor && y < box.height; y += step)
      for (let x = 0, row = y * box.width; x < box.width; x += step) {
        const value = data[row + x];
        if (Number.isNaN(value) || (mask !== undefined && mask[row + x] === 0)) continue;
        sums[x >> shift] += value;
        counts[x >> shift]++;
      }
    const first = ((box.y + top) / factor - to.box.y) * to.box.width + box.x / factor - to.box.x;
    for (let cell = 0; cell < sums.length; cell++) to.data[first + cell] = sums[cell] / counts[cell] - offset;
  }
}

/** The same with each cell's first sample, since labels cannot be mixed. */
export function setToFirst({ box, data }: Plane, to: Plane, factor: number): void {
  for (let y = 0; y < box.height; y += factor) {
    let cell = ((box.y + y) / factor - to.box.y) * to.box.width + box.x / factor - to.box.x;
    for (let x = 0; x < box.width; x += factor) to.data[cell++] = data[y * box.width + x];
  }
}
