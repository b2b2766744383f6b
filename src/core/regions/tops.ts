// A top is a corner at which a stretch of a region's upper sides begins. Every ring of an outline has one, so the tops
// say where to start tracing.
import { sortEdges } from '../graph/sort.js';
import type { Box, Shape } from '../raster/box.js';
import { release } from '../release.js';

/** A top's record is its label, and then the raster index of its corner. */
export const TOP_LENGTH = 2;

function placesOf(count: number): Uint32Array {
  const places = new Uint32Array(count);
  for (let top = 0; top < count; top++) places[top] = 3 * top;
  return places;
}

/** The records of a chunk's tops, in the order of labels. `found` has the label of each, and its x and y in the chunk. */
export function topRecords(found: Uint32Array, { x, y }: Box, { width }: Shape): Float64Array {
  const byLabel = sortEdges(placesOf(found.length / 3), found);
  const records = new Float64Array(TOP_LENGTH * byLabel.length);
  for (let rank = 0; rank < byLabel.length; rank++) {
    const at = byLabel[rank];
    records[TOP_LENGTH * rank] = found[at];
    records[TOP_LENGTH * rank + 1] = (y + found[at + 2]) * (width + 1) + x + found[at + 1];
  }
  return records;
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
