// Work on pixels goes cell by cell: a small box of labels, with a margin, in the memory of kernels/regions.
import { loadKernel } from '../kernels.js';
import { type Box, gridBoxes, intersect, pixelCount, type Shape } from '../raster/box.js';
import { copySamples, type Window } from '../raster/window.js';

/** Labels that no region has: that of the margin beyond the image, and that of the mask where 0 is the ground. */
export const OUTSIDE = 2 ** 32 - 1;
export const MASKED = 2 ** 32 - 2;

type Name =
  | 'reserve'
  | 'beginCell'
  | 'findRuns'
  | 'labelsOfSlots'
  | 'assignSlots'
  | 'firstRun'
  | 'countRuns'
  | 'beginRecords'
  | 'sumShapes'
  | 'sumIntegers'
  | 'sumFloats'
  | 'mapCorners'
  | 'findTops'
  | 'countTops'
  | 'recordTops'
  | 'listContours';

/** Any call may grow the memory, and so end all views of it. */
export type CellKernel = Record<Name, (...parameters: number[]) => number> & { memory: WebAssembly.Memory };

let kernel: CellKernel | undefined;

/** `labels` must hold the margin as far as the image reaches. A cell of a volume also gets a slice on either side. */
export function loadCell(labels: Window<Uint32Array>, cell: Box, margin: number, volume = false): CellKernel {
  kernel ??= loadKernel<CellKernel>('regions');
  const slices = Number(volume);
  const start = kernel.beginCell(cell.width, cell.height, cell.depth, margin, slices);
  const box = {
    ...{ x: cell.x - margin, y: cell.y - margin, z: cell.z - slices },
    ...{ width: cell.width + 2 * margin, height: cell.height + 2 * margin, depth: cell.depth + 2 * slices },
  };
  const data = new Uint32Array(kernel.memory.buffer, start, pixelCount(box));
  if (pixelCount(intersect(box, labels.box)) < data.length) data.fill(OUTSIDE);
  copySamples(labels, { box, bands: 1, data });
  return kernel;
}

/** Puts the `count` slots that the kernel has just found in the order of their labels. */
export function sortSlots(kernel: CellKernel, count: number): void {
  new Uint32Array(kernel.memory.buffer, kernel.labelsOfSlots(), count).sort();
}

/** Boxes of the size of `cell` that cover a box, in raster order. */
export function* cellsIn(box: Box, cell: Shape): Generator<Box> {
  for (const part of gridBoxes(box, cell)) yield { ...part, x: box.x + part.x, y: box.y + part.y, z: box.z + part.z };
}
