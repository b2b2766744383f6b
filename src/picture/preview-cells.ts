// From a window of W² to preview cells. A cell is a key: the logarithm of how strong its contours are, or 0 for none.
import type { Shape } from '../raster/box.js';
import type { Window } from '../raster/window.js';
import { loadKernel } from '../wasm.js';

interface Kernel {
  addRow(row: number, peaks: number, sums: number, length: number): void;
  halve(peaks: number, sums: number, length: number): void;
  writeKeys(peaks: number, sums: number, keys: number, length: number): void;
  firstFreeByte(): number;
}

export interface Cells extends Shape {
  keys: Uint16Array;
}

let loaded: (Kernel & { memory: WebAssembly.Memory }) | undefined;

/** Where the kernel's three arrays of `length` floats are. */
function workspace(length: number): { kernel: NonNullable<typeof loaded>; row: number; peaks: number; sums: number } {
  loaded ??= loadKernel<Kernel>('preview');
  const row = loaded.firstFreeByte();
  const missing = row + 12 * length - loaded.memory.buffer.byteLength;
  if (missing > 0) loaded.memory.grow(Math.ceil(missing / 2 ** 16));
  return { kernel: loaded, row, peaks: row + 4 * length, sums: row + 8 * length };
}

/**
 * A cell for each `side` × `side` pixels of a plane, where `side` is a power of two. It shows the geometric mean of the
 * highest and the mean level of their edges: by the highest alone any texture is saturated, by the mean alone a thin
 * contour fades.
 */
export function reducedCells({ box, bands, data }: Window, side: number): Cells {
  const [width, height] = [Math.ceil(box.width / side), Math.ceil(box.height / side)];
  const length = Math.ceil(width / 8) * 8 * side;
  const { kernel, row, peaks, sums } = workspace(length);
  const floats = new Float32Array(kernel.memory.buffer, row, 3 * length);
  const rowKeys = new Uint16Array(kernel.memory.buffer, row, width);
  const keys = new Uint16Array(width * height);
  for (let cellY = 0; cellY < height; cellY++) {
    floats.fill(0);
    for (let y = cellY * side; y < Math.min(box.height, (cellY + 1) * side); y++)
      for (let band = 0; band < bands; band++) {
        const start = (band * box.height + y) * box.width;
        floats.set(data.subarray(start, start + box.width));
        kernel.addRow(row, peaks, sums, length);
      }
    for (let columns = length; columns > length / side; columns /= 2) kernel.halve(peaks, sums, columns);
    kernel.writeKeys(peaks, sums, row, length / side);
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
