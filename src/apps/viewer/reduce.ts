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

/** Sets the cells of `to` that `from` covers to their mean. `from` starts at the corner of a cell and lies within `to`. */
export function setToMean({ box, data }: Plane, to: Plane, factor: number): void {
  const sums = new Uint32Array(Math.ceil(box.width / factor));
  const shift = Math.log2(factor) | 0;
  for (let top = 0; top < box.height; top += factor) {
    const rows = Math.min(factor, box.height - top);
    sums.fill(0);
    for (let y = top, at = top * box.width; y < top + rows; y++)
      for (let x = 0; x < box.width; x++) sums[x >> shift] += data[at++];
    const first = ((box.y + top) / factor - to.box.y) * to.box.width + box.x / factor - to.box.x;
    for (let cell = 0; cell < sums.length; cell++)
      to.data[first + cell] = sums[cell] / (rows * Math.min(factor, box.width - cell * factor)) + 0.5;
  }
}
