// An .npz is a ZIP archive of .npy files. Ours are stored uncompressed, and always as ZIP64 so large ones need no other code.
import { crc32 } from 'node:zlib';
import { lengthOf, type Samples, sampleTypeOf } from '../../core/raster/samples.js';
import { writeParts } from './file.js';
import { npyHeader } from './npy.js';
import { type Field, pack } from './pack.js';

/** A bare array has one axis. */
export type NpzArray = Samples | { data: Samples; shape: number[] };

const ZIP64_VERSION: Field = [2, 45];
/** Stands in a 32-bit field whose value is in the ZIP64 extra field. */
const SEE_EXTRA: Field = [4, 0xffffffff];
const UTF8_NAMES = 0x800;
/** 1980-01-01, so that equal arrays give equal files. */
const DOS_EPOCH = 0x21 << 16;
const PIECE_BYTES = 2 ** 26;

/** The .npy file, in pieces small enough for `crc32` and for a Uint8Array. */
function npyPieces(array: NpzArray): Uint8Array[] {
  const { data, shape } = 'shape' in array ? array : { data: array, shape: [array.length] };
  const pieces = [npyHeader(sampleTypeOf(data), shape)];
  for (let at = 0; at < data.byteLength; at += PIECE_BYTES)
    pieces.push(new Uint8Array(data.buffer, data.byteOffset + at, Math.min(PIECE_BYTES, data.byteLength - at)));
  return pieces;
}

function zip64Extra(...values: number[]): Buffer {
  return pack([2, 1], [2, 8 * values.length], ...values.map((value): Field => [8, value]));
}

function endRecords(entries: number, start: number, length: number): Buffer[] {
  const count: Field = [8, entries];
  return [
    pack([4, 0x06064b50], [8, 44], ZIP64_VERSION, ZIP64_VERSION, [8, 0], count, count, [8, length], [8, start]),
    pack([4, 0x07064b50], [4, 0], [8, start + length], [4, 1]),
    pack([4, 0x06054b50], [4, 0], [2, entries], [2, entries], [4, length], SEE_EXTRA, [2, 0]),
  ];
}

/** Writes arrays that `numpy.load(path)[name]` gives back. */
export async function writeNpz(path: string, arrays: Record<string, NpzArray>): Promise<void> {
  const body: Uint8Array[] = [];
  const directory: Uint8Array[] = [];
  for (const [key, array] of Object.entries(arrays)) {
    const name = Buffer.from(`${key}.npy`);
    const pieces = npyPieces(array);
    const size = lengthOf(pieces);
    const checksum = pieces.reduce((crc, piece) => crc32(piece, crc), 0);
    const shared: Field[] = [ZIP64_VERSION, [2, UTF8_NAMES], [2, 0], [4, DOS_EPOCH], [4, checksum]];
    shared.push(SEE_EXTRA, SEE_EXTRA, [2, name.length]);
    const local = zip64Extra(size, size);
    const central = zip64Extra(size, size, lengthOf(body));
    body.push(pack([4, 0x04034b50], ...shared, [2, local.length]), name, local, ...pieces);
    const unused: Field[] = [
      [2, 0],
      [8, 0],
    ];
    directory.push(pack([4, 0x02014b50], ZIP64_VERSION, ...shared, [2, central.length], ...unused, SEE_EXTRA));
    directory.push(name, central);
  }
  const end = endRecords(Object.keys(arrays).length, lengthOf(body), lengthOf(directory));
  writeParts(path, [...body, ...directory, ...end]);
}
