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
import { unclearedBytes } from '../../core/raster/samples.js';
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
export function relabel(
  image: Shape & { path: string },
  from: PackedLabels,
  lookup: Uint32Array,
  context: WorkContext,
): PackedLabels {
  const table = createBytes(from.table.length, context);
  const [first, end] = [chunkCount(image) + 1, table.length / 4];
  writeBytes(table, 0, readWords(from.table, 0, first));
  for (let start = first; start < end; start += WORDS_AT_ONCE) {
    const labels = readWords(from.table, start, Math.min(WORDS_AT_ONCE, end - start)).slice();
    for (let entry = 0; entry < labels.length; entry++) {
      if (labels[entry] >= lookup.length) throw damagedHierarchy(image.path);
      labels[entry] = lookup[labels[entry]];
    }
    writeBytes(table, 4 * start, labels);
  }
  return { bits: from.bits, table };
}

export function unpackLabels(image: Shape & { path: string }, { bits, table }: PackedLabels, box: Box): Uint32Array {
  const window = { box, bands: 1, data: new Uint32Array(unclearedBytes(4 * pixelCount(box)).buffer) };
  const firstEntry = chunkCount(image) + 1;
  // The chunks of a row follow each other, so each row takes one read of each kind.
  for (const { y, z } of chunksUnder(image, { ...box, width: Math.min(1, box.width) })) {
    const row = [...chunksUnder(image, { ...box, y, z, height: 1, depth: 1 })];
    const starts = readWords(table, chunkNumber(image, row[0]), row.length + 1);
    const [start, end] = [starts[0], starts[row.length]];
    if (start > end || 4 * (firstEntry + end) > table.length) throw damagedHierarchy(image.path);
    const entries = readBytes(table, 4 * (firstEntry + start), 4 * (end - start));
    const offsets = row.map((chunk) => bitOffset(image, chunk) - bitOffset(image, row[0]));
    const rowBits = readBytes(bits, bitOffset(image, row[0]), offsets[row.length - 1] + bitBytes(row[row.length - 1]));
    for (const [i, chunk] of row.entries()) {
      const own = entries.subarray(4 * (starts[i] - start), 4 * (starts[i + 1] - start));
      if (!unpackChunk(rowBits.subarray(offsets[i], offsets[i] + bitBytes(chunk)), own, chunk, window))
        throw damagedHierarchy(image.path);
    }
  }
  return window.data;
}

export function damagedHierarchy(path: string): InputError {
  return new InputError(`${path}: its hierarchy is damaged; make the result again with ‘force’`);
}
