// OpenJPEG, compiled to WebAssembly. Each thread loads it when it first meets JPEG 2000.
import { createRequire } from 'node:module';
import { MIB } from '../../../runtime/memory.js';
import { damaged } from '../refusals.js';
import { readSizes } from './codestream.js';

interface Decoder {
  getEncodedBuffer(length: number): Uint8Array;
  decode(): void;
  getDecodedBuffer(): Uint8Array;
  delete(): void;
}

interface OpenJpeg {
  J2KDecoder: new () => Decoder;
  HEAPU8: Uint8Array;
}

/** WebAssembly's memory never shrinks, so an instance that has grown past this is dropped. */
const KEPT_HEAP_BYTES = 64 * MIB;
/** The most samples in a tile that its 2 GiB can hold. */
export const MOST_TILE_SAMPLES = 2 ** 27;

/** Oddities of common encoders, which leave the pixels as they were meant. */
const HARMLESS = /^\[WARNING\].*(Non conformant|EOC|Empty SOT)/;

let loading: Promise<OpenJpeg> | undefined;
/** What the library printed during the decoding in hand. That is its only way to report a fault. */
let complaints: string[] = [];

function load(): Promise<OpenJpeg> {
  const create = createRequire(import.meta.url)('@cornerstonejs/codec-openjpeg/decodewasmjs');
  const print = (line: string): void => {
    if (/^\[(ERROR|WARNING)\]/.test(line) && !HARMLESS.test(line) && complaints.length === 0)
      complaints.push(line.replace(/^\S+ /, ''));
  };
  return create({ print, printErr: print });
}

/** The memory that decoding this many samples takes: the library, and 32-bit samples beside several narrower copies. */
export function jpeg2000Bytes(samples: number): number {
  return 8 * MIB + 16 * samples;
}

/** Interleaved, little-endian samples of 8 or 16 bits. */
export async function decodeCodestream(path: string, stream: Buffer): Promise<Uint8Array> {
  const { width, height, components, bits } = readSizes(path, stream);
  loading ??= load();
  const library = await loading;
  complaints = [];
  let pixels: Uint8Array | undefined;
  try {
    const decoder = new library.J2KDecoder();
    decoder.getEncodedBuffer(stream.length).set(stream);
    decoder.decode();
    pixels = new Uint8Array(decoder.getDecodedBuffer());
    decoder.delete();
  } catch {
    complaints.push('the decoder rejects it');
  }
  if (complaints.length > 0 || library.HEAPU8.length > KEPT_HEAP_BYTES) loading = undefined;
  if (complaints.length > 0 || pixels?.length !== width * height * components * Math.ceil(bits / 8))
    damaged(path, `JPEG 2000 data: ${complaints[0]?.trim() ?? 'its pixels do not match its header'}`);
  return pixels;
}
