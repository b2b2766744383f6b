// Chunks that a library of their own decodes: LERC and JPEG 2000.
import { bytesOf, sampleTypeOf } from '../../../core/raster/samples.js';
import { typeOf } from '../encoding.js';
import { readSizes } from '../jpeg2000/codestream.js';
import { decodeCodestream } from '../jpeg2000/decoder.js';
import { LOSSLESS, type Stored, storedBytes, undecodable } from './decompress.js';
import { type Page, YCBCR } from './page.js';

/** Aperio's number for JPEG 2000 whose components are Y, Cb and Cr. */
const APERIO_YCBCR = 33003;

/** A LERC blob may itself be compressed, by deflate or zstd. */
async function lercBlob(page: Page, extent: Stored, most: number): Promise<Uint8Array> {
  const { directory } = page;
  const [, outer] = await directory.tiff.file.parse(() => directory.integers('lercParameters', 0, 2));
  if (!outer) return storedBytes(page, extent);
  const pieces: Uint8Array[] = [];
  let length = 0;
  for await (const piece of LOSSLESS[outer === 1 ? 'deflate' : 'zstd'](page, extent, most)) {
    length += piece.length;
    if (length > most) undecodable(page, extent, 'it is longer than its pixels');
    pieces.push(Buffer.from(piece));
  }
  return Buffer.concat(pieces);
}

/** LERC has a mask of its own. As in libtiff, it stands for NaN among floats, and for an alpha that the blob lacks. */
export async function decodeLerc(page: Page, extent: Stored, rows: number): Promise<Uint8Array> {
  const { chunkWidth, chunkSamples, encoding, rowBytes } = page;
  const blob = await lercBlob(page, extent, 2 * rows * rowBytes + 2 ** 16);
  const lerc = await import('lerc');
  await lerc.load();
  const attempt = <Result>(step: () => Result): Result => {
    try {
      return step();
    } catch {
      return undecodable(page, extent, 'the decoder rejects it');
    }
  };
  const { width, height, depthCount, bandCount } = attempt(() => lerc.getBlobInfo(blob));
  const samples = depthCount * bandCount;
  const lacksAlpha = samples === chunkSamples - 1 && encoding.bits === 8;
  if (width !== chunkWidth || height !== rows || (samples !== chunkSamples && !lacksAlpha))
    undecodable(page, extent, `it is ${width} × ${height} × ${samples}, unlike its strip or tile`);
  const { pixels, mask, bandMasks, validPixelCount } = attempt(() => lerc.decode(blob, { returnInterleaved: true }));
  const bands = pixels as Exclude<(typeof pixels)[0], Uint8ClampedArray>[];
  if (sampleTypeOf(bands[0]) !== typeOf(encoding)) undecodable(page, extent, 'its samples are of another type');
  if (!mask && validPixelCount > 0 && bandCount === 1 && !lacksAlpha) return bytesOf(bands[0]);

  const chunk = new (bands[0].constructor as Uint8ArrayConstructor)(width * height * chunkSamples);
  const missing = encoding.kind === 'f' ? Number.NaN : 0;
  for (const [band, data] of bands.entries()) {
    const valid = bandMasks?.[band] ?? mask;
    for (let pixel = 0; pixel < width * height; pixel++) {
      const present = valid ? valid[pixel] !== 0 : validPixelCount > 0;
      const at = pixel * chunkSamples + band * depthCount;
      for (let i = 0; i < depthCount; i++) chunk[at + i] = present ? data[pixel * depthCount + i] : missing;
      if (lacksAlpha) chunk[pixel * chunkSamples + samples] = present ? 255 : 0;
    }
  }
  return bytesOf(chunk);
}

/** In place, by the full-range matrix of JFIF. */
function toRgb(pixels: Uint8Array): void {
  const clamped = new Uint8ClampedArray(pixels.buffer, pixels.byteOffset, pixels.length);
  for (let at = 0; at < pixels.length; at += 3) {
    const [luma, blue, red] = [pixels[at], pixels[at + 1] - 128, pixels[at + 2] - 128];
    clamped[at] = luma + 1.402 * red;
    clamped[at + 1] = luma - 0.344136 * blue - 0.714136 * red;
    clamped[at + 2] = luma + 1.772 * blue;
  }
}

export async function decodeJpeg2000Chunk(page: Page, extent: Stored, rows: number): Promise<Uint8Array> {
  const { directory, chunkWidth, chunkHeight, chunkSamples, encoding } = page;
  const stored = storedBytes(page, extent);
  // Some writers wrap each chunk in the boxes of a .jp2.
  const stream = stored.subarray(stored[0] === 0xff ? 0 : stored.indexOf('jp2c') + 4);
  const { path } = directory.tiff.file;
  const { width, height, components, bits, subsampled } = readSizes(path, stream);
  const fits = width === chunkWidth && height >= rows && height <= chunkHeight && components === chunkSamples;
  if (!fits || Math.ceil(bits / 8) !== encoding.bits / 8)
    undecodable(page, extent, `it is ${width} × ${height} × ${components} of ${bits} bits, unlike its strip or tile`);
  const pixels = await decodeCodestream(path, stream);
  const luma = directory.integer('compression', 0) === APERIO_YCBCR || directory.integer('photometric', 1) === YCBCR;
  // The decoder itself turns subsampled colours into RGB.
  if (luma && components === 3 && bits === 8 && !subsampled) toRgb(pixels);
  return pixels;
}
