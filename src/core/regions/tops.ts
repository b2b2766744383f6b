// A top is a corner at which a stretch of a region's upper sides begins. Every ring of an outline has one, so the tops
// say where to start tracing.
import type { Box, Shape } from '../raster/box.js';
import { release } from '../release.js';
import { type CellKernel, sortSlots } from './cell.js';

/** A top's record is its label, and then the raster index of its corner. */
export const TOP_LENGTH = 2;

/** The records of the tops of the cell that is loaded, in the order of labels. They last until the next cell. */
export function topRecords(kernel: CellKernel, { x, y }: Box, { width }: Shape): Float64Array {
  sortSlots(kernel, kernel.findTops());
  const start = kernel.recordTops(y * (width + 1) + x, width + 1);
  return new Float64Array(kernel.memory.buffer, start, TOP_LENGTH * kernel.countTops());
}

function countTops(records: Float64Array, first: number, counts: Uint32Array): void {
  for (let at = 0; at < records.length; at += TOP_LENGTH) counts[(records[at] - first) | 0]++;
}

function placeTops(records: Float64Array, first: number, next: Uint32Array, corners: Float64Array): void {
  for (let at = 0; at < records.length; at += TOP_LENGTH) corners[next[(records[at] - first) | 0]++] = records[at + 1];
}

/** Gives a function from a label, from `first` up to `end`, to the sorted corners of its tops. Uses up the records. */
export function gatherTops(
  parts: Float64Array[],
  { first, end }: { first: number; end: number },
): (label: number) => Float64Array {
  const starts = new Uint32Array(end - first + 1);
  const counts = starts.subarray(1);
  for (const records of parts) countTops(records, first, counts);
  for (let place = 1; place < starts.length; place++) starts[place] += starts[place - 1];
  const [next, corners] = [starts.slice(), new Float64Array(starts[end - first])];
  for (const records of parts) placeTops(records, first, next, corners);
  for (const records of parts) release(records);
  return (label) => corners.subarray(starts[label - first], starts[label - first + 1]).sort();
}
