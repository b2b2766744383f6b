// The directories of a little-endian TIFF or BigTIFF.
import { bytesOf } from '../../core/raster/samples.js';
import type { Draft } from './file.js';
import { pack } from './pack.js';

export interface Entry {
  tag: number;
  type: number;
  count: number;
  bytes: Uint8Array;
}

/** The size of an offset: 4 in a classic TIFF, 8 in a BigTIFF. */
export type OffsetBytes = 4 | 8;

const [ASCII, SHORT, LONG, RATIONAL, DOUBLE, LONG8] = [2, 3, 4, 5, 12, 16];
const LITTLE_ENDIAN = 0x4949;
const LARGEST_LONG = 2 ** 32 - 1;

function entry(tag: number, type: number, values: ArrayBufferView & { length: number }): Entry {
  return { tag, type, count: values.length, bytes: bytesOf(values) };
}

export function shorts(tag: number, values: number[]): Entry {
  return entry(tag, SHORT, Uint16Array.from(values));
}

export function longs(tag: number, values: number[], size: OffsetBytes = 4): Entry {
  return size === 4
    ? entry(tag, LONG, Uint32Array.from(values))
    : entry(tag, LONG8, BigUint64Array.from(values, BigInt));
}

export function doubles(tag: number, values: number[]): Entry {
  return entry(tag, DOUBLE, Float64Array.from(values));
}

/** Bytes are stored as they are, and a text gets its closing zero. */
export function ascii(tag: number, text: string | Uint8Array): Entry {
  return entry(tag, ASCII, typeof text === 'string' ? Buffer.from(`${text}\0`) : text);
}

/** The last convergent of the value's continued fraction that 32 bits hold; nothing if the value is out of their reach. */
export function rational(tag: number, value: number): Entry | undefined {
  let [before, best] = [
    [0, 1],
    [1, 0],
  ];
  for (let rest = value; best[0] / best[1] !== value; rest = 1 / (rest % 1)) {
    const next = best.map((term, at) => Math.floor(rest) * term + before[at]);
    if (!next.every((term) => term <= LARGEST_LONG)) break;
    [before, best] = [best, next];
  }
  return best.includes(0) ? undefined : { ...longs(tag, best), type: RATIONAL, count: 1 };
}

/** An upper bound on what `appendDirectories` adds for one page. */
export function directoryBytes(entries: Entry[]): number {
  return entries.reduce((sum, { bytes }) => sum + 21 + bytes.length, 17);
}

/** Appends a chain of directories and points the file's header at it. An entry in several pages is stored once. */
export function appendDirectories(
  draft: Draft,
  pages: number,
  entriesOf: (page: number) => Entry[],
  size: OffsetBytes,
): void {
  const stored = new WeakMap<Entry, number>();
  const countBytes = size === 4 ? 2 : 8;
  // Directories and values start on even bytes.
  const padding = (length: number): Uint8Array => new Uint8Array(length % 2);
  draft.append(padding(draft.size));
  const first = draft.size;
  for (let page = 0; page < pages; page++) {
    const entries = entriesOf(page).toSorted((a, b) => a.tag - b.tag);
    const table: Uint8Array[] = [pack([countBytes, entries.length])];
    const values: Uint8Array[] = [];
    let end = draft.size + countBytes + entries.length * (4 + 2 * size) + size;
    for (const entry of entries) {
      const { tag, type, count, bytes } = entry;
      if (bytes.length > size && !stored.has(entry)) {
        stored.set(entry, end);
        values.push(bytes, padding(bytes.length));
        end += bytes.length + (bytes.length % 2);
      }
      const fields = pack([2, tag], [2, type], [size, count], [size, stored.get(entry) ?? 0]);
      if (bytes.length <= size) fields.set(bytes, 4 + size);
      table.push(fields);
    }
    draft.append(Buffer.concat([...table, pack([size, page + 1 < pages ? end : 0]), ...values]));
  }
  const version = size === 4 ? pack([2, 42]) : pack([2, 43], [2, size], [2, 0]);
  draft.overwrite(Buffer.concat([pack([2, LITTLE_ENDIAN]), version, pack([size, first])]), 0);
}
