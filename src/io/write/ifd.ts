// The directories of a little-endian TIFF or BigTIFF.
import { bytesOf } from '../../core/raster/samples.js';
import { pack } from './pack.js';

export interface Entry {
  tag: number;
  type: number;
  count: number;
  bytes: Uint8Array;
}

/** The size of an offset: 4 in a classic TIFF, 8 in a BigTIFF. */
export type OffsetBytes = 4 | 8;

const [BYTE, ASCII, SHORT, LONG, RATIONAL, DOUBLE, LONG8] = [1, 2, 3, 4, 5, 12, 16];
const SUB_DIRECTORIES = 330;
const LITTLE_ENDIAN = 0x4949;
const LARGEST_LONG = 2 ** 32 - 1;

function entry(tag: number, type: number, values: ArrayBufferView & { length: number }): Entry {
  return { tag, type, count: values.length, bytes: bytesOf(values) };
}

export function raw(tag: number, bytes: Uint8Array): Entry {
  return entry(tag, BYTE, bytes);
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

/** Other directories are named by their places in the list. */
export interface Directory {
  entries: Entry[];
  next?: number;
  children?: number[];
}

export function tiffHeader(firstDirectory: number, size: OffsetBytes): Uint8Array {
  const version = size === 4 ? pack([2, 42]) : pack([2, 43], [2, size], [2, 0]);
  return Buffer.concat([pack([2, LITTLE_ENDIAN]), version, pack([size, firstDirectory])]);
}

/** Where each directory and each value goes, from the even position `start`. An entry in several is stored once. */
function arrange(
  lists: Entry[][],
  start: number,
  size: OffsetBytes,
): { tables: number[]; values: Map<Entry, number>; end: number } {
  const [tables, values] = [[] as number[], new Map<Entry, number>()];
  let end = start;
  for (const entries of lists) {
    tables.push(end);
    end += (size === 4 ? 2 : 8) + entries.length * (4 + 2 * size) + size;
    for (const entry of entries)
      if (entry.bytes.length > size && !values.has(entry)) {
        values.set(entry, end);
        end += entry.bytes.length + (entry.bytes.length % 2);
      }
  }
  return { tables, values, end };
}

/** The bytes of the directories, for the even position `start`. Entries with one tag keep their order. */
export function encodeDirectories(directories: Directory[], start: number, size: OffsetBytes): Uint8Array {
  const links = directories.map(({ children }) => (children?.length ? [longs(SUB_DIRECTORIES, children, size)] : []));
  const lists = directories.map(({ entries }, at) => [...entries, ...links[at]].sort((a, b) => a.tag - b.tag));
  const { tables, values, end } = arrange(lists, start, size);
  const bytes = Buffer.alloc(end - start);
  let cursor = 0;
  const put = (length: number, value: number): void => {
    bytes.writeUIntLE(value, cursor, Math.min(length, 6));
    cursor += length;
  };
  for (const [index, { next, children = [] }] of directories.entries()) {
    for (const link of links[index])
      Object.assign(
        link,
        longs(
          SUB_DIRECTORIES,
          children.map((child) => tables[child]),
          size,
        ),
      );
    cursor = tables[index] - start;
    put(size === 4 ? 2 : 8, lists[index].length);
    for (const entry of lists[index]) {
      put(2, entry.tag);
      put(2, entry.type);
      put(size, entry.count);
      put(size, values.get(entry) ?? 0);
      if (!values.has(entry)) bytes.set(entry.bytes, cursor - size);
    }
    put(size, next === undefined ? 0 : tables[next]);
  }
  for (const [entry, position] of values) bytes.set(entry.bytes, position - start);
  return bytes;
}
