import { bytesPerSample } from '../../../core/raster/samples.js';
import { type Encoding, typeOf } from '../encoding.js';
import { jpeg2000Bytes } from '../jpeg2000/decoder.js';
import { SLAB_BYTES, SLAB_MEMORY } from '../kernel.js';
import { LOSSLESS, PIECE_BYTES, type Pieces, type Stored, undecodable } from './decompress.js';
import { decodeJpeg2000Chunk, decodeLerc } from './libraries.js';
import { decodedBytes, type Extent, type Page, rowsIn } from './page.js';
import { decodePicture } from './pictures.js';

/** Chunks that follow each other are fetched from a server together, up to this many bytes. */
export const FETCH_BYTES = 2 ** 22;

/** Whether a chunk decodes only as a whole. */
function isPicture({ codec }: Page): boolean {
  return !(codec in LOSSLESS);
}

/** Whether any rows can be read from the file just as they are. */
export function isPlain(page: Page): boolean {
  return page.codec === 'none' && !page.subsampling;
}

/** How the samples come out of a chunk: fax data has been unpacked by then, and JPEG 2000 has no byte order. */
export function decodedEncoding({ codec, encoding }: Page): Encoding {
  if (codec === 'JPEG 2000') return { ...encoding, littleEndian: true };
  return codec === 'CCITT' ? { ...encoding, bits: 8 } : encoding;
}

function sampleRowBytes({ chunkWidth, chunkSamples, encoding }: Page): number {
  return chunkWidth * chunkSamples * bytesPerSample(typeOf(encoding));
}

/** The most of a compressed chunk that is held decoded at one time. */
export function pieceBytesOf(page: Page): number {
  const chunk = sampleRowBytes(page) * page.chunkHeight;
  return isPicture(page) || page.subsampling ? chunk : Math.min(chunk, PIECE_BYTES);
}

/** What reading from a page takes, whatever the window. */
export function decodeBytesOf(page: Page): number {
  const [row, piece] = [sampleRowBytes(page), pieceBytesOf(page)];
  // A piece has its input, its decoder and the last piece beside it; a stream also leaves several to be collected.
  const pieces = isPlain(page) ? 0 : piece < row * page.chunkHeight ? 8 : 4;
  const decoder =
    page.codec === 'JPEG 2000' ? jpeg2000Bytes(page.chunkWidth * page.chunkHeight * page.chunkSamples) : 0;
  return SLAB_MEMORY + (row > SLAB_BYTES ? 3 * row : 0) + pieces * piece + decoder;
}

/** Gives each pixel of subsampled YCbCr the colour of its unit, which is stored as its lumas, then Cb, then Cr. */
function spreadColours(units: Uint8Array, [across, down]: number[], width: number, rows: number): Uint8Array {
  const pixels = new Uint8Array(3 * width * rows);
  const [lumas, unitsInRow] = [across * down, Math.ceil(width / across)];
  for (let y = 0, at = 0; y < rows; y++)
    for (let x = 0; x < width; x++) {
      const unit = (Math.floor(y / down) * unitsInRow + Math.floor(x / across)) * (lumas + 2);
      pixels[at++] = units[unit + (y % down) * across + (x % across)];
      pixels[at++] = units[unit + lumas];
      pixels[at++] = units[unit + lumas + 1];
    }
  return pixels;
}

/** A chunk's decoded bytes, which can be taken only from the start to the end. */
export class ChunkReader {
  /** The place, in the decoded chunk, of the first byte that is held. */
  position = 0;
  private held: Uint8Array = new Uint8Array(0);

  constructor(
    private readonly page: Page,
    private readonly extent: Extent,
    private readonly pieces: Pieces,
  ) {}

  async take(start: number, length: number): Promise<Uint8Array> {
    let joined: Uint8Array | undefined;
    for (let done = 0; ; ) {
      const from = start + done - this.position;
      const part = this.held.subarray(from, from + length - done);
      if (part.length === length) return part;
      if (part.length > 0) {
        joined ??= new Uint8Array(length);
        joined.set(part, done);
        done += part.length;
        if (done === length) return joined;
      }
      const next = await this.pieces.next();
      if (next.done) undecodable(this.page, this.extent, 'it ends early');
      this.position += this.held.length;
      this.held = next.value;
    }
  }

  /** Lets the decoder reach the checksum that follows the last byte. */
  async finish(): Promise<void> {
    await this.pieces.next();
  }

  async close(): Promise<void> {
    await this.pieces.return(undefined);
  }
}

export function openChunk(page: Page, chunk: number, extent: Stored): ChunkReader {
  const { codec, subsampling } = page;
  const [rows, bytes] = [rowsIn(page, chunk), decodedBytes(page, chunk)];
  const lossless = (): Pieces => LOSSLESS[codec as keyof typeof LOSSLESS](page, extent, bytes);
  async function* whole(): Pieces {
    if (codec === 'LERC') return yield await decodeLerc(page, extent, rows);
    if (codec === 'JPEG 2000') return yield await decodeJpeg2000Chunk(page, extent, rows);
    if (!subsampling) return yield await decodePicture(page, extent, rows);
    const units = new ChunkReader(page, extent, lossless());
    yield spreadColours(await units.take(0, bytes).finally(() => units.close()), subsampling, page.chunkWidth, rows);
  }
  return new ChunkReader(page, extent, isPicture(page) || subsampling ? whole() : lossless());
}
