// One frame of labels in packed form (core/atoms/runs.ts), wherever its bytes lie.
import {
  bitBytes,
  bitOffset,
  type ChunkTable,
  chunkCount,
  chunkNumber,
  chunkShape,
  packChunk,
  unpackChunk,
} from '../../core/atoms/runs.js';
import { InputError } from '../../core/errors.js';
import { type Box, intersect, pixelCount, type Shape, wholeBox } from '../../core/raster/box.js';
import type { Window } from '../../core/raster/window.js';
import { type Bytes, createBytes, readBytes, writeBytes } from '../../io/bytes.js';
import type { WorkContext } from '../../runtime/context.js';
import { handOver } from '../../runtime/transfer.js';

export interface PackedLabels {
  bits: Bytes;
  /** As u32: for each chunk the index of its first entry, then the number of entries, and then the entries. */
  table: Bytes;
}

/** A chunk's table on its way from the thread that packed it. */
export interface NumberedTable extends ChunkTable {
  chunk: number;
}

function* chunksUnder(image: Shape, box: Box): Generator<Box> {
  const chunk = chunkShape(image);
  for (let z = box.z; z < box.z + box.depth; z++)
    for (let y = box.y - (box.y % chunk.height); y < box.y + box.height; y += chunk.height)
      for (let x = box.x - (box.x % chunk.width); x < box.x + box.width; x += chunk.width)
        yield intersect({ ...chunk, x, y, z }, wholeBox(image));
}

/** Room for the bits of one frame. */
export function createBits(image: Shape, context: WorkContext): Bytes {
  return createBytes(bitBytes(image), context);
}

/**
 * Stores the bits of `part` of a window, which is made of whole chunks, from any thread. The labels in the tables may be
 * replaced afterwards, so they need to be consistent only within each chunk.
 */
export function packLabels(image: Shape, bits: Bytes, window: Window<Uint32Array>, part = window.box): NumberedTable[] {
  return Array.from(chunksUnder(image, part), (chunk) => {
    const packed = packChunk(window, chunk);
    writeBytes(bits, bitOffset(image, chunk), packed.bits);
    for (const array of Object.values(packed.table)) handOver(array);
    return { chunk: chunkNumber(image, chunk), ...packed.table };
  });
}

/** Puts the tables of all chunks, in their order, into one. */
export function joinTables(tables: Pick<ChunkTable, 'labels'>[], context: WorkContext): Bytes {
  const starts = new Uint32Array(tables.length + 1);
  for (const [chunk, { labels }] of tables.entries()) starts[chunk + 1] = starts[chunk] + labels.length;
  const joined = new Uint32Array(starts.length + starts[tables.length]);
  joined.set(starts);
  for (const [chunk, { labels }] of tables.entries()) joined.set(labels, starts.length + starts[chunk]);
  const table = createBytes(joined.byteLength, context);
  writeBytes(table, 0, joined);
  return table;
}

const WORDS_AT_ONCE = 2 ** 18;

function readWords(bytes: Bytes, start: number, length: number): Uint32Array {
  const { buffer, byteOffset } = readBytes(bytes, 4 * start, 4 * length);
  return new Uint32Array(buffer, byteOffset, length);
}

/** The same pixels with `lookup[label]` for each label. No pixel is touched. */
export function relabel(image: Shape, from: PackedLabels, lookup: Uint32Array, context: WorkContext): PackedLabels {
  const table = createBytes(from.table.length, context);
  const [first, end] = [chunkCount(image) + 1, table.length / 4];
  writeBytes(table, 0, readWords(from.table, 0, first));
  for (let start = first; start < end; start += WORDS_AT_ONCE) {
    const labels = readWords(from.table, start, Math.min(WORDS_AT_ONCE, end - start)).slice();
    for (let entry = 0; entry < labels.length; entry++) labels[entry] = lookup[labels[entry]];
    writeBytes(table, 4 * start, labels);
  }
  return { bits: from.bits, table };
}

export function unpackLabels(image: Shape & { path: string }, { bits, table }: PackedLabels, box: Box): Uint32Array {
  const window = { box, bands: 1, data: new Uint32Array(pixelCount(box)) };
  const first = chunkCount(image) + 1;
  for (const chunk of chunksUnder(image, box)) {
    const [start, end] = readWords(table, chunkNumber(image, chunk), 2);
    const entries =
      start <= end && 4 * (first + end) <= table.length && readBytes(table, 4 * (first + start), 4 * (end - start));
    if (!entries || !unpackChunk(readBytes(bits, bitOffset(image, chunk), bitBytes(chunk)), entries, chunk, window))
      throw new InputError(`${image.path}: its hierarchy is damaged; make the result again with ‘force’`);
  }
  return window.data;
}
