// From a window of W² to preview cells. A cell is a key: the logarithm of how strong its contours are, or 0 for none.
import type { Shape } from '../../core/raster/box.js';
import { sampleTypeOf, viewSamples } from '../../core/raster/samples.js';
import type { Window } from '../../core/raster/window.js';
import { loadKernel } from '../../runtime/kernels.js';

interface Kernel {
  memory: WebAssembly.Memory;
  prepare(columns: number): number;
  clear(): void;
  addRow(levelBytes: number, float: boolean): void;
  writeKeys(cells: number): void;
}

export interface Cells extends Shape {
  keys: Uint16Array;
}

let kernel: Kernel | undefined;

/**
 * A cell for each `side` × `side` pixels of a plane, where `side` is a power of two. It shows the geometric mean of the
 * highest and the mean level of their edges: by the highest alone any texture is saturated, by the mean alone a thin
 * contour fades.
 */
export function reducedCells({ box, bands, data }: Window, side: number): Cells {
  const [width, height] = [Math.ceil(box.width / side), Math.ceil(box.height / side)];
  const type = sampleTypeOf(data);
  const cells = Math.ceil(width / 4) * 4;
  kernel ??= loadKernel<Kernel>('preview');
  const row = kernel.prepare(cells * side);
  const levels = viewSamples(type, kernel.memory.buffer, row, box.width);
  const rowKeys = new Uint16Array(kernel.memory.buffer, row, width);
  const keys = new Uint16Array(width * height);
  for (let cellY = 0; cellY < height; cellY++) {
    kernel.clear();
    for (let y = cellY * side; y < Math.min(box.height, (cellY + 1) * side); y++)
      for (let band = 0; band < bands; band++) {
        const start = (band * box.height + y) * box.width;
        levels.set(data.subarray(start, start + box.width));
        kernel.addRow(data.BYTES_PER_ELEMENT, type[0] === 'f');
      }
    kernel.writeKeys(cells);
    keys.set(rowKeys, cellY * width);
  }
  return { width, height, depth: 1, keys };
}

/** `zoom` × `zoom` cells for each pixel of a plane, with its right and down edges as lines along those sides. */
export function enlargedCells({ box, data }: Window, zoom: number): Cells {
  const pixels = box.width * box.height;
  const [width, height] = [box.width * zoom, box.height * zoom];
  const keys = new Uint16Array(width * height);
  const bits = new Uint32Array(Float32Array.from(data.subarray(0, 2 * pixels)).buffer);
  const drawLine = (edge: number, end: number, step: number, length: number): void => {
    const key = bits[edge] >>> 15;
    for (let at = end; at > end - length * step; at -= step) if (key > keys[at]) keys[at] = key;
  };
  for (let y = 0, pixel = 0; y < box.height; y++)
    for (let x = 0; x < box.width; x++, pixel++) {
      const corner = ((y + 1) * zoom - 1) * width + (x + 1) * zoom - 1;
      // A line reaches the corner before it too, so that contours close.
      drawLine(pixel, corner, width, zoom + Math.min(1, y));
      drawLine(pixels + pixel, corner, 1, zoom + Math.min(1, x));
    }
  return { width, height, depth: 1, keys };
}
