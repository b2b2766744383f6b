// PNG, compressed in strips that do not depend on each other, so that any thread can make any of them.
import { crc32 } from 'node:zlib';
import { type Box, pixelCount, type Shape } from '../../core/raster/box.js';
import { bytesOf, joined, lengthOf } from '../../core/raster/samples.js';
import { copySamples, type Window } from '../../core/raster/window.js';
import { loadKernel } from '../../runtime/kernels.js';
import { release } from '../../runtime/transfer.js';
import { putBlocks, type Strides, ZLIB_HEADER, zlibTrailer } from './deflate.js';
import { startOutput } from './output.js';
import type { Chunk } from './target.js';

const SIGNATURE = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');
const INDEXED = 3;
/** By the number of bands: grey, RGB and RGBA. */
const COLOUR_TYPES: Record<number, number> = { 1: 0, 3: 2, 4: 6 };
const ADLER_MODULUS = 65521;

function bigEndian(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function chunk(type: string, ...content: Uint8Array[]): Uint8Array {
  const body = [Buffer.from(type), ...content];
  const checksum = body.reduce((crc, part) => crc32(part, crc), 0);
  return joined([bigEndian(lengthOf(content)), ...body, bigEndian(checksum)]);
}

/** All that comes before the strips. A palette holds RGB triples. */
export function pngHead(shape: Shape & { bands?: number }, bits: number, palette?: Uint8Array): Uint8Array {
  const { width, height, bands = 1 } = shape;
  const form = Uint8Array.of(bits, palette ? INDEXED : COLOUR_TYPES[bands], 0, 0, 0);
  const header = chunk('IHDR', bigEndian(width), bigEndian(height), form);
  return Buffer.concat([SIGNATURE, header, ...(palette ? [chunk('PLTE', palette)] : []), chunk('IDAT', ZLIB_HEADER)]);
}

/** One IDAT. Its facts are the checksum and the length of what was compressed. */
type Strip = Pick<Chunk, 'bytes' | 'facts'>;

function compressed(rows: Uint8Array, strides: Strides): Strip {
  const output = startOutput();
  const adler = putBlocks(output, rows, strides);
  return { bytes: chunk('IDAT', output.view()), facts: [adler, rows.length] };
}

/** Whole rows of one band. */
export function pngStrip(samples: Uint8Array | Uint16Array, width: number): Strip {
  const source = bytesOf(samples);
  const rowBytes = width * samples.BYTES_PER_ELEMENT;
  // Each row starts with a 0, for "no filter".
  const rows = Buffer.alloc(source.length + samples.length / width);
  for (let from = 0, to = 1; from < source.length; from += rowBytes, to += rowBytes + 1) {
    rows.set(source.subarray(from, from + rowBytes), to);
    if (samples.BYTES_PER_ELEMENT === 2) rows.subarray(to, to + rowBytes).swap16();
  }
  const strip = compressed(rows, { sample: samples.BYTES_PER_ELEMENT, row: rowBytes + 1 });
  release(rows);
  return strip;
}

interface FilterKernel {
  memory: WebAssembly.Memory;
  prepare(width: number, height: number, bands: number): number;
  filter(width: number, height: number, bands: number): number;
}

let kernel: FilterKernel | undefined;

/** The whole rows `box` of a window with 3 or 4 bands of u8. */
export function colourStrip(window: Window, box: Box): Strip {
  const { width, height } = box;
  const { bands } = window;
  kernel ??= loadKernel<FilterKernel>('png');
  const planes = kernel.prepare(width, height, bands);
  const { buffer } = kernel.memory;
  copySamples(window, { box, bands, data: new Uint8Array(buffer, planes, bands * pixelCount(box)) });
  const row = width * bands + 1;
  return compressed(new Uint8Array(buffer, kernel.filter(width, height, bands), row * height), { sample: 1, row });
}

/** All that follows the strips, from their facts in order. */
export function pngTail(facts: readonly number[]): Uint8Array {
  // Adler-32 is two running sums, of the bytes and of that sum, so those of the strips add up.
  let [low, high] = [1, 0];
  for (let at = 0; at < facts.length; at += 2) {
    const [adler, length] = [facts[at], facts[at + 1] % ADLER_MODULUS];
    const before = low + ADLER_MODULUS - 1;
    high = (high + (adler >>> 16) + length * before) % ADLER_MODULUS;
    low = (before + (adler & 0xffff)) % ADLER_MODULUS;
  }
  return Buffer.concat([chunk('IDAT', zlibTrailer(high * 2 ** 16 + low)), chunk('IEND')]);
}
