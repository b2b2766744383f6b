// Brings together what the cells found of each region, as an external sort would. Each cell leaves records that start
// with a label and are sorted by it, in memory while there is room and in scratch files after that. Then a range of
// labels is one short stretch of each of a few cells, and any thread can finish it.
import { bytesOf, joined } from '../../core/raster/samples.js';
import { recordLength } from '../../core/regions/sums.js';
import { type Bytes, createBytes, partOf, readBytes, writeBytes } from '../../io/bytes.js';
import { inlineRunner } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';

export interface CellRecords {
  bytes: Bytes;
  /** For each group of labels that the cell has: its number, and the byte at which its records end. */
  index: Uint32Array;
}

/** Where a task may leave records. */
export interface Store {
  /** The bytes that it may still keep in memory. */
  room: number;
  scratch: string;
  /** Labels are indexed in groups of this many. */
  groupSize: number;
}

/** The labels from `first` up to `end`, with their records of each kind, in the order of the cells. */
export interface LabelRange {
  first: number;
  end: number;
  records: Bytes[][];
}

const MOST_GROUPS = 2 ** 14;
/** One region's outline can be of any length, so a range's text past this size waits in files. */
export const TEXT_BYTES = 2 ** 23;

/** A range ends once its records pass this size. With very many bands, that still gives a task a few dozen rows. */
export function rangeBytes(bands: number): number {
  return Math.max(2 ** 19, 24 * 8 * recordLength(bands));
}

export function groupSizeFor(regions: number): number {
  return Math.ceil((regions + 1) / MOST_GROUPS);
}

/** Copies bytes to where a task's caller can have them. */
export function keepBytes(data: Uint8Array, store: Pick<Store, 'room' | 'scratch'>): Bytes {
  if (data.length <= store.room) {
    store.room -= data.length;
    return handOver(data.slice());
  }
  const bytes = createBytes(data.length, { runner: inlineRunner, memory: 0, scratch: store.scratch, streamed: true });
  writeBytes(bytes, 0, data);
  return bytes;
}

/** Each record has `length` numbers. */
export function keepRecords(records: Float64Array, length: number, store: Store): CellRecords {
  const index: number[] = [];
  for (let at = 0; at < records.length; ) {
    const group = Math.floor(records[at] / store.groupSize);
    const endLabel = (group + 1) * store.groupSize;
    do at += length;
    while (at < records.length && records[at] < endLabel);
    index.push(group, 8 * at);
  }
  return { bytes: keepBytes(bytesOf(records), store), index: Uint32Array.from(index) };
}

/** A view would take its whole buffer along to another thread, and each buffer costs time on the way. */
function joinViews(parts: Bytes[]): Bytes[] {
  const fewer: Bytes[] = [];
  for (let start = 0, end = 0; start < parts.length; start = end) {
    while (parts[end] instanceof Uint8Array) end++;
    fewer.push(end > start ? handOver(joined(parts.slice(start, end) as Uint8Array[])) : parts[end++]);
  }
  return fewer;
}

/** Gives a function from a group to the records of all groups before it that it has not given yet. */
function recordTaker(cells: CellRecords[]): (endGroup: number) => Bytes[] {
  const next = new Uint32Array(cells.length);
  const nextGroup = Float64Array.from(cells, ({ index }) => index[0] ?? Number.POSITIVE_INFINITY);
  return (endGroup) => {
    const parts: Bytes[] = [];
    for (let cell = 0; cell < cells.length; cell++) {
      if (nextGroup[cell] >= endGroup) continue;
      const { bytes, index } = cells[cell];
      const start = next[cell] > 0 ? index[next[cell] - 1] : 0;
      while (next[cell] < index.length && index[next[cell]] < endGroup) next[cell] += 2;
      nextGroup[cell] = index[next[cell]] ?? Number.POSITIVE_INFINITY;
      parts.push(partOf(bytes, start, index[next[cell] - 1] - start));
    }
    return joinViews(parts);
  };
}

/** Ranges that cover the labels from 0 to `regions`, in order. `kinds` has the cells' records of each kind. */
export function* labelRanges(regions: number, kinds: CellRecords[][], bands: number): Generator<LabelRange> {
  const limit = rangeBytes(bands);
  const size = groupSizeFor(regions);
  const weights = new Float64Array(Math.floor(regions / size) + 1);
  for (const { index } of kinds.flat())
    for (let at = 0; at < index.length; at += 2) weights[index[at]] += index[at + 1] - (at > 0 ? index[at - 1] : 0);
  const takers = kinds.map(recordTaker);
  for (let first = 0, end = 0; first < weights.length; first = end) {
    for (let weight = 0; end < weights.length && weight < limit; end++) weight += weights[end];
    yield { first: first * size, end: Math.min(end * size, regions + 1), records: takers.map((take) => take(end)) };
  }
}

export function readRecords(part: Bytes): Float64Array {
  const { buffer, byteOffset, length } = readBytes(part);
  return new Float64Array(buffer, byteOffset, length / 8);
}
