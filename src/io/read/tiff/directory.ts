// The container: a TIFF's header, and directories whose values are read only when they are asked for.
import { damaged, type InputFile } from '../file.js';

export const TAG = {
  subfileType: 254,
  oldSubfileType: 255,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  description: 270,
  stripOffsets: 273,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  xResolution: 282,
  yResolution: 283,
  planarConfiguration: 284,
  t4Options: 292,
  t6Options: 293,
  resolutionUnit: 296,
  predictor: 317,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  subDirectories: 330,
  extraSamples: 338,
  sampleFormat: 339,
  jpegTables: 347,
  subsampling: 530,
  matteing: 32995,
  imageDepth: 32997,
  pixelScale: 33550,
  metaMorphPlanes: 33629,
  tiepoints: 33922,
  transformation: 34264,
  keyDirectory: 34735,
  doubleParams: 34736,
  asciiParams: 34737,
  nodata: 42113,
  rpcCoefficients: 50844,
} as const;

export type Tag = keyof typeof TAG;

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
  file: InputFile;
  littleEndian: boolean;
  big: boolean;
  firstDirectory: number;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function readTiffHeader(file: InputFile): Tiff {
  const littleEndian = file.peek(0, 8)[0] === 0x49;
  const big = short(viewOf(file.peek(0, 8)), 2, littleEndian) === 43;
  const firstDirectory = big
    ? long8(viewOf(file.peek(8, 8)), 0, littleEndian)
    : long(viewOf(file.peek(4, 4)), 0, littleEndian);
  return { file, littleEndian, big, firstDirectory };
}

export class Directory {
  /** Where the next directory is; 0 after the last. */
  readonly next: number;
  private readonly table: Buffer;
  /** Values that fit are in the table itself, and `start` is then their place in it. */
  private readonly entries = new Map<number, { type: number; count: number; start: number; inline: boolean }>();

  constructor(
    readonly tiff: Tiff,
    readonly offset: number,
  ) {
    const { file, big, littleEndian } = tiff;
    const [countBytes, word, getWord] = big ? [8, 8, long8] : [2, 4, long];
    const count = (big ? long8 : short)(viewOf(file.peek(offset, countBytes)), 0, littleEndian);
    if (offset < 8 || count > MOST_ENTRIES) damaged(file.path, `there is no TIFF directory at byte ${offset}`);
    const length = count * (4 + 2 * word);
    this.table = file.peek(offset + countBytes, length + word);
    const view = viewOf(this.table);
    for (let at = 0; at < length; at += 4 + 2 * word) {
      const [tag, type] = [short(view, at, littleEndian), short(view, at + 2, littleEndian)];
      const values = getWord(view, at + 4, littleEndian);
      const inline = values * (TYPES[type]?.[0] ?? 0) <= word;
      const start = inline ? at + 4 + word : getWord(view, at + 4 + word, littleEndian);
      // Of two descriptions the first counts: that is where OME-XML goes.
      if (!this.entries.has(tag)) this.entries.set(tag, { type, count: values, start, inline });
    }
    this.next = getWord(view, length, littleEndian);
  }

  count(tag: Tag): number {
    return this.entries.get(TAG[tag])?.count ?? 0;
  }

  /** `length` values from the `first` on, or as many as there are. */
  numbers(tag: Tag, first = 0, length = Number.POSITIVE_INFINITY): number[] {
    const [bytes, size, get] = this.slice(tag, first, length);
    const view = viewOf(bytes);
    const values = new Array<number>(bytes.length / size);
    for (let i = 0; i < values.length; i++) values[i] = get(view, i * size, this.tiff.littleEndian);
    return values;
  }

  /** Counts, sizes and places in the file. */
  integers(tag: Tag, first = 0, length = Number.POSITIVE_INFINITY): number[] {
    const values = this.numbers(tag, first, length);
    if (!values.every((value) => Number.isInteger(value) && value >= 0))
      damaged(this.tiff.file.path, `TIFF tag ${TAG[tag]} is not a whole number`);
    return values;
  }

  integer(tag: Tag, fallback: number): number {
    return this.count(tag) === 0 ? fallback : this.integers(tag, 0, 1)[0];
  }

  bytes(tag: Tag): Buffer {
    return this.slice(tag, 0, Number.POSITIVE_INFINITY)[0];
  }

  text(tag: Tag): string {
    const bytes = this.bytes(tag);
    const text = bytes.toString('utf8');
    return (text.includes('\ufffd') ? bytes.toString('latin1') : text).replace(/\0+$/, '');
  }

  private slice(tag: Tag, first: number, length: number): [Buffer, number, Getter] {
    const entry = this.entries.get(TAG[tag]);
    if (!entry || first >= entry.count) return [Buffer.alloc(0), 1, byte];
    const { file } = this.tiff;
    const [size, get] = TYPES[entry.type] ?? damaged(file.path, `TIFF tag ${TAG[tag]} has no known type`);
    const bytes = Math.min(length, entry.count - first) * size;
    if (bytes > LONGEST_VALUE) damaged(file.path, `TIFF tag ${TAG[tag]} claims ${entry.count} values`);
    const start = entry.start + first * size;
    return [entry.inline ? this.table.subarray(start, start + bytes) : file.peek(start, bytes), size, get];
  }
}
