// The lossless codecs. Each gives a chunk's bytes in pieces, so that a strip of any size decodes in little memory.
import { pipeline, Readable } from 'node:stream';
import { createInflate, inflateSync } from 'node:zlib';
import { InputError, messageOf } from '../../../core/errors.js';
import { MIB } from '../../../runtime/memory.js';
import { workspace } from '../kernel.js';
import { damaged } from '../refusals.js';
import { copyOf, type Span } from '../store/store.js';
import type { Extent, Page } from './page.js';

/** A chunk whose stored bytes are at hand. */
export interface Stored extends Extent {
  span: Span;
}

export type Pieces = Generator<Uint8Array> | AsyncGenerator<Uint8Array>;

/** A chunk of up to this many decoded bytes comes as one piece. Between two clear codes, LZW gives less than this. */
export const PIECE_BYTES = 8 * MIB;
const INPUT_BYTES = MIB;
const LONGEST_LZW_STRING = 4096;
const ZSTD_INPUT_BYTES = 2 ** 15;
/** The pieces that one input to zstd can give, at four bytes for a block of 128 KiB. */
const ZSTD_MOST_PIECES = ZSTD_INPUT_BYTES / 4;

const MIRRORED = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number.parseInt([...byte.toString(2).padStart(8, '0')].reverse().join(''), 2),
);

export function undoFillOrder<Bytes extends Uint8Array>({ mirroredBits }: Page, bytes: Bytes): Bytes {
  if (mirroredBits) for (let i = 0; i < bytes.length; i++) bytes[i] = MIRRORED[bytes[i]];
  return bytes;
}

export function storedBytes(page: Page, { span, start, length }: Stored, from = 0, most = length): Buffer {
  return undoFillOrder(page, copyOf(span, start + from, Math.min(most, length - from)));
}

function* inputs(page: Page, extent: Stored, size: number): Generator<Uint8Array> {
  for (let from = 0; from < extent.length; from += size) yield storedBytes(page, extent, from, size);
}

export function undecodable({ directory, codec }: Page, { start }: Extent, cause: string): never {
  damaged(directory.tiff.file.path, `${codec} data at byte ${start}: ${cause}`);
}

async function* inflate(page: Page, extent: Stored, bytes: number): Pieces {
  try {
    if (Math.max(bytes, extent.length) <= PIECE_BYTES) {
      // One byte more than is due lets zlib see the end without another buffer.
      yield inflateSync(storedBytes(page, extent), {
        chunkSize: Math.max(64, bytes + 1),
        maxOutputLength: 2 * PIECE_BYTES,
      });
    } else {
      const input = Readable.from(inputs(page, extent, INPUT_BYTES), { objectMode: false });
      // A failure reaches the reader through the last stream.
      yield* pipeline(input, createInflate({ chunkSize: INPUT_BYTES }), () => {});
    }
  } catch (error) {
    if (/^(Z_|ERR_BUFFER_TOO_LARGE)/.test((error as NodeJS.ErrnoException).code ?? ''))
      undecodable(page, extent, messageOf(error));
    throw error;
  }
}

/** When the input or the room runs out, the next piece starts again from the last clear code. */
function* lzw(page: Page, extent: Stored, bytes: number): Pieces {
  let old: boolean | undefined;
  for (let bit = 0, left = bytes; left > 0; ) {
    const from = Math.floor(bit / 8);
    const input = storedBytes(page, extent, from, 2 * INPUT_BYTES);
    // The stream opens with a clear code, whose bits tell the flavour.
    old ??= input[0] === 0 && (input[1] & 1) === 1;
    const room = Math.min(left, PIECE_BYTES);
    const { kernel, heap, at } = workspace(input.length, room + LONGEST_LZW_STRING);
    heap.set(input, at[0]);
    const written = kernel.decodeLzw(at[0], bit % 8, 8 * input.length, at[1], room, old);
    if (written < 0) undecodable(page, extent, 'a code is not in the table');
    const ended = written >= left || kernel.lzwStopped() || (written < room && from + input.length === extent.length);
    const length = ended ? written : kernel.lzwResumeBytes();
    if (length === 0) return;
    bit = 8 * from + kernel.lzwResumeBit();
    left = ended ? 0 : left - length;
    yield Buffer.from(heap.subarray(at[1], at[1] + length));
  }
}

function* packBits(page: Page, extent: Stored, bytes: number): Pieces {
  for (let from = 0, left = bytes; left > 0 && from < extent.length; ) {
    const input = storedBytes(page, extent, from, INPUT_BYTES);
    const room = Math.min(left, INPUT_BYTES);
    const output = Buffer.allocUnsafe(room + 128);
    let [read, written] = [0, 0];
    while (written < room && read < input.length) {
      const header = input[read];
      const size = header < 128 ? header + 2 : header > 128 ? 2 : 1;
      if (read + size > input.length) break;
      if (header < 128) for (let i = 1; i < size; i++) output[written++] = input[read + i];
      else if (header > 128) for (let i = header, value = input[read + 1]; i <= 256; i++) output[written++] = value;
      read += size;
    }
    if (read === 0) return;
    from += read;
    left -= written;
    yield output.subarray(0, written);
  }
}

async function* zstd(page: Page, extent: Stored): Pieces {
  const { ZSTDDecoder } = await import('zstddec/stream');
  const decoder = new ZSTDDecoder();
  await decoder.init();
  let [wanted, idle] = [true, 0];
  function* feed(): Generator<Uint8Array> {
    for (const input of inputs(page, extent, ZSTD_INPUT_BYTES)) {
      idle = 0;
      yield input;
      if (!wanted) return;
    }
  }
  const pieces = decoder.decodeStreaming(feed());
  // The decoder does not report bad data: it gives empty pieces for ever.
  const next = (): Uint8Array | undefined => {
    try {
      const { value } = pieces.next();
      idle = value?.length ? 0 : idle + 1;
      return idle > 16 ? undefined : value;
    } catch (error) {
      if (error instanceof InputError || (error as NodeJS.ErrnoException).code) throw error;
      return undefined;
    }
  };
  try {
    for (let piece = next(); piece; piece = next()) yield piece;
  } finally {
    // It frees its memory only at the end of its input.
    wanted = false;
    for (let drained = 0; drained < ZSTD_MOST_PIECES && next(); ) drained++;
  }
}

function stored(page: Page, extent: Stored): Pieces {
  return inputs(page, extent, INPUT_BYTES);
}

/** `bytes` is how many are due; the pieces may hold more, or fewer if the data is damaged. */
export const LOSSLESS = { none: stored, deflate: inflate, LZW: lzw, PackBits: packBits, zstd };
