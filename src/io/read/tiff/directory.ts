// The container: a TIFF's header, and directories whose values are read only when they are asked for. All of it
// peeks, so it runs inside the store's `parse`.
import { TAG, type Tag } from '../../tiff-tags.js';
import { damaged } from '../refusals.js';
import type { ByteStore } from '../store/store.js';
import { decodeText } from '../xml.js';

type Getter = (view: DataView, at: number, little: boolean) => number;

const byte: Getter = (view, at) => view.getUint8(at);
const short: Getter = (view, at, little) => view.getUint16(at, little);
const long: Getter = (view, at, little) => view.getUint32(at, little);
const signedLong: Getter = (view, at, little) => view.getInt32(at, little);
const long8: Getter = (view, at, little) => Number(view.getBigUint64(at, little));
const ratio =
  (part: Getter): Getter =>
  (view, at, little) =>
    part(view, at, little) / part(view, at + 4, little);

/** By TIFF's type number: the size of a value, and how to read it. */
const TYPES: Record<number, [number, Getter]> = {
  1: [1, byte],
  2: [1, byte],
  3: [2, short],
  4: [4, long],
  5: [8, ratio(long)],
  6: [1, (view, at) => view.getInt8(at)],
  7: [1, byte],
  8: [2, (view, at, little) => view.getInt16(at, little)],
  9: [4, signedLong],
  10: [8, ratio(signedLong)],
  11: [4, (view, at, little) => view.getFloat32(at, little)],
  12: [8, (view, at, little) => view.getFloat64(at, little)],
  13: [4, long],
  16: [8, long8],
  17: [8, (view, at, little) => Number(view.getBigInt64(at, little))],
  18: [8, long8],
};

const MOST_ENTRIES = 65_535;
const LONGEST_VALUE = 2 ** 28;

export interface Tiff {
  file: ByteStore;
  littleEndian: boolean;
  big: boolean;
  firstDirectory: number;
}

/** Some of the values of a tag. */
interface Values {
  view: DataView;
  start: number;
  count: number;
  size: number;
  get: Getter;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function readTiffHeader(file: ByteStore): Tiff {
  const littleEndian = file.peek(0, 8)[0] === 0x49;
  const big = short(viewOf(file.peek(0, 8)), 2, littleEndian) === 43;
  const firstDirectory = big
    ? long8(viewOf(file.peek(8, 8)), 0, littleEndian)
    : long(viewOf(file.peek(4, 4)), 0, littleEndian);
  return { file, littleEndian, big, firstDirectory };
}

export function isTiff(lead: string): boolean {
  return /^(II[*+]\0|MM\0[*+])/.test(lead);
}

/** Where the entries of a directory start, and how long they are. The place of the next directory follows them. */
function tableAt({ file, big, littleEndian }: Tiff, offset: number): [start: number, length: number] {
  const lead = file.peek(offset, big ? 8 : 2);
  const count = big ? long8(viewOf(lead), 0, littleEndian) : littleEndian ? lead.readUInt16LE() : lead.readUInt16BE();
  if (offset < 8 || count > MOST_ENTRIES) damaged(file.path, `there is no TIFF directory at byte ${offset}`);
  return [offset + lead.length, count * (big ? 20 : 12)];
}

/** Where the directory after this one is; 0 after the last. */
export function nextDirectory(tiff: Tiff, offset: number): number {
  const { file, big, littleEndian } = tiff;
  const [start, length] = tableAt(tiff, offset);
  const link = file.peek(start + length, big ? 8 : 4);
  return big ? long8(viewOf(link), 0, littleEndian) : littleEndian ? link.readUInt32LE() : link.readUInt32BE();
}

export class Directory {
  /** Where the next directory is; 0 after the last. */
  readonly next: number;
  /** An entry is a tag and a type of two bytes each, then a word for the count and a word for the values. */
  private readonly table: DataView;
  private readonly word: number;
  private readonly tags: number[] = [];

  constructor(
    readonly tiff: Tiff,
    readonly offset: number,
  ) {
    const [start, length] = tableAt(tiff, offset);
    this.word = tiff.big ? 8 : 4;
    this.table = viewOf(tiff.file.peek(start, length + this.word));
    for (let at = 0; at < length; at += 4 + 2 * this.word) this.tags.push(short(this.table, at, tiff.littleEndian));
    this.next = this.wordAt(length);
  }

  count(tag: Tag): number {
    const entry = this.entryOf(tag);
    return entry < 0 ? 0 : this.wordAt(entry + 4);
  }

  /** `length` values from the `first` on, or as many as there are. */
  numbers(tag: Tag, first = 0, length = Number.POSITIVE_INFINITY): number[] {
    const values: number[] = [];
    const found = this.locate(tag, first, length);
    if (found)
      for (let i = 0; i < found.count; i++)
        values.push(found.get(found.view, found.start + i * found.size, this.tiff.littleEndian));
    return values;
  }

  /** Counts, sizes and places in the file. */
  integers(tag: Tag, first = 0, length = Number.POSITIVE_INFINITY): number[] {
    const values = this.numbers(tag, first, length);
    for (const value of values)
      if (!(Number.isInteger(value) && value >= 0))
        damaged(this.tiff.file.path, `TIFF tag ${TAG[tag]} is not a whole number`);
    return values;
  }

  integer(tag: Tag, fallback: number): number {
    return this.count(tag) === 0 ? fallback : this.integers(tag, 0, 1)[0];
  }

  bytes(tag: Tag): Buffer {
    const found = this.locate(tag, 0, Number.POSITIVE_INFINITY);
    if (!found) return Buffer.alloc(0);
    return Buffer.from(found.view.buffer, found.view.byteOffset + found.start, found.count * found.size);
  }

  text(tag: Tag): string {
    const bytes = this.bytes(tag);
    return decodeText(bytes.subarray(0, bytes.findLastIndex((value) => value !== 0) + 1));
  }

  private wordAt(at: number): number {
    return (this.tiff.big ? long8 : long)(this.table, at, this.tiff.littleEndian);
  }

  /** Where a tag is in the table, or less than 0. Of two descriptions the first counts: that is where OME-XML goes. */
  private entryOf(tag: Tag): number {
    return this.tags.indexOf(TAG[tag]) * (4 + 2 * this.word);
  }

  private locate(tag: Tag, first: number, length: number): Values | undefined {
    const entry = this.entryOf(tag);
    const all = entry < 0 ? 0 : this.wordAt(entry + 4);
    if (first >= all) return undefined;
    const { file, littleEndian } = this.tiff;
    const [size, get] =
      TYPES[short(this.table, entry + 2, littleEndian)] ?? damaged(file.path, `TIFF tag ${TAG[tag]} has no known type`);
    const count = Math.min(length, all - first);
    if (count * size > LONGEST_VALUE) damaged(file.path, `TIFF tag ${TAG[tag]} claims ${all} values`);
    // Values that fit are in the entry itself.
    const at = entry + 4 + this.word;
    if (all * size <= this.word) return { view: this.table, start: at + first * size, count, size, get };
    return { view: viewOf(file.peek(this.wordAt(at) + first * size, count * size)), start: 0, count, size, get };
  }
}
