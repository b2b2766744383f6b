// One image of a TIFF. Strips and tiles are both "chunks" here: a strip is a tile as wide as the image.
import { bytesPerSample } from '../../../core/raster/samples.js';
import type { Tag } from '../../tiff-tags.js';
import type { Slab } from '../canvas.js';
import { type Encoding, typeOf } from '../encoding.js';
import { isDecodable } from '../jpeg2000/codestream.js';
import { checkLimit, checkSize, LIMITS } from '../limits.js';
import { damaged, refuseComplex, refuseForGdal } from '../refusals.js';
import { requireBytes } from '../store/store.js';
import type { Directory } from './directory.js';

type Codec = 'none' | 'LZW' | 'deflate' | 'zstd' | 'PackBits' | 'JPEG' | 'WebP' | 'CCITT' | 'JPEG 2000' | 'LERC';

const CODECS: Record<number, Codec> = {
  1: 'none',
  2: 'CCITT',
  3: 'CCITT',
  4: 'CCITT',
  5: 'LZW',
  7: 'JPEG',
  8: 'deflate',
  32771: 'CCITT',
  32773: 'PackBits',
  32946: 'deflate',
  33003: 'JPEG 2000',
  33004: 'JPEG 2000',
  33005: 'JPEG 2000',
  34712: 'JPEG 2000',
  34887: 'LERC',
  34926: 'zstd',
  50000: 'zstd',
  50001: 'WebP',
};
const UNREAD_CODECS: Record<number, string> = {
  6: 'old-style JPEG',
  34925: 'LZMA',
  50002: 'JPEG XL',
};
/** More decoded bytes than one stored byte can stand for. */
const EXPANSION: Record<Exclude<Codec, 'CCITT'>, number> = {
  WebP: 2 ** 26,
  'JPEG 2000': 2 ** 26,
  LERC: 2 ** 26,
  none: 1,
  PackBits: 64,
  deflate: 1032,
  LZW: 4096,
  zstd: 2 ** 16,
  JPEG: 2 ** 13,
};
/** By tag value: what is differenced, and over how many pixels. */
const PREDICTORS: Record<number, ['values' | 'bytes', number]> = {
  2: ['values', 1],
  3: ['bytes', 1],
  34892: ['values', 2],
  34893: ['values', 4],
  34894: ['bytes', 2],
  34895: ['bytes', 4],
};
export const YCBCR = 6;

export interface Page {
  directory: Directory;
  width: number;
  height: number;
  /** In a pixel, and in a pixel of one chunk: planar pages have a set of chunks for each sample. */
  samples: number;
  chunkSamples: number;
  encoding: Encoding;
  codec: Codec;
  predictor?: Slab['predictor'];
  /** The pixels, across and down, that share their colour in YCbCr which no JPEG decoder will expand. */
  subsampling?: number[];
  /** With fill order 2 the bits of every stored byte run the other way, compressed or not. */
  mirroredBits: boolean;
  tiled: boolean;
  chunkWidth: number;
  chunkHeight: number;
  across: number;
  down: number;
  /** Of a decompressed row of a chunk. */
  rowBytes: number;
}

/** Where a chunk's bytes are. A sparse file has none for a blank chunk. */
export interface Extent {
  start: number;
  length: number;
}

function unsupported({ tiff }: Directory, what: string): never {
  refuseForGdal(tiff.file.path, `${what} cannot be read`);
}

/** GDAL alone stores 24-bit integers against the file's byte order. Other writers give a resolution and no place. */
export function looksLikeGdal(directory: Directory): boolean {
  return directory.count('xResolution') === 0 || directory.count('keyDirectory') + directory.count('nodata') > 0;
}

function encodingOf(directory: Directory, samples: number): Encoding {
  const common = (tag: Tag): number => {
    const [first = 1, ...others] = directory.integers(tag, 0, samples);
    return others.some((other) => other !== first) ? unsupported(directory, 'bands of different types') : first;
  };
  const [bits, format] = [common('bitsPerSample'), common('sampleFormat')];
  const kind = ({ 1: 'u', 2: 'i', 3: 'f', 4: 'u' } as const)[format];
  if (format === 5 || format === 6) refuseComplex(directory.tiff.file.path);
  if (!kind) unsupported(directory, `sample format ${format}`);
  if (kind === 'f' ? ![16, 24, 32, 64].includes(bits) : bits < 1 || bits > 64)
    unsupported(directory, `${bits}-bit ${kind === 'f' ? 'floats' : 'integers'}`);
  const reversed = kind !== 'f' && bits === 24 && looksLikeGdal(directory);
  return { kind, bits, littleEndian: directory.tiff.littleEndian !== reversed };
}

function codecOf(directory: Directory, { kind, bits }: Encoding, chunkSamples: number): Codec {
  const number = directory.integer('compression', 1) || 1;
  const codec = CODECS[number] ?? unsupported(directory, `${UNREAD_CODECS[number] ?? `type ${number}`} compression`);
  const photographic = bits === 8 && chunkSamples <= 4;
  const fits: Partial<Record<Codec, boolean>> = {
    JPEG: photographic,
    WebP: photographic,
    CCITT: bits * chunkSamples === 1 && kind === 'u',
    'JPEG 2000': [8, 16].includes(bits) && isDecodable(chunkSamples, kind, bits),
    LERC: (kind === 'f' ? [32, 64] : [8, 16, 32]).includes(bits),
  };
  if (fits[codec] === false) unsupported(directory, `${codec} with ${chunkSamples} × ${bits} bits a pixel`);
  return codec;
}

function predictorOf(directory: Directory, codec: Codec, { kind, bits }: Encoding, samples: number): Page['predictor'] {
  const number = directory.integer('predictor', 1);
  // Converters leave the tag behind on files whose compression has no use for it.
  if (number <= 1 || !['LZW', 'deflate', 'zstd', 'PackBits'].includes(codec)) return undefined;
  const [of, pixels] = PREDICTORS[number] ?? unsupported(directory, `predictor ${number}`);
  if (of === 'values' ? ![8, 16, 32, 64].includes(bits) : kind !== 'f')
    unsupported(directory, `predictor ${number} on these ${bits}-bit samples`);
  return { of, lag: pixels * samples };
}

function subsamplingOf(directory: Directory, page: Page): Page['subsampling'] {
  if (directory.integer('photometric', 1) !== YCBCR || page.samples < 3) return undefined;
  const [across = 2, down = 2] = directory.integers('subsampling', 0, 2);
  if (across * down === 1 || (page.codec.startsWith('JPEG') && page.chunkSamples > 1)) return undefined;
  const plain = page.chunkSamples === 3 && page.encoding.bits === 8 && !page.predictor;
  if (!plain || ![across, down].every((factor) => [1, 2, 4].includes(factor)))
    unsupported(directory, 'this kind of subsampled YCbCr');
  return [across, down];
}

export function readPage(directory: Directory): Page {
  const { path } = directory.tiff.file;
  const [width, height] = [directory.integer('width', 0), directory.integer('height', 0)];
  const samples = directory.integer('samplesPerPixel', 1);
  checkSize(path, { width, height, depth: 1, frames: 1, channelCount: samples });
  if (directory.integer('imageDepth', 1) > 1) unsupported(directory, 'a volume within one page (ImageDepth)');
  const chunkSamples = directory.integer('planarConfiguration', 1) === 2 ? 1 : samples;
  const encoding = encodingOf(directory, samples);
  const codec = codecOf(directory, encoding, chunkSamples);
  const tiled = directory.count('tileWidth') > 0;
  const chunkWidth = tiled ? directory.integer('tileWidth', 0) : width;
  const chunkHeight = tiled
    ? directory.integer('tileHeight', 0)
    : Math.min(directory.integer('rowsPerStrip', 0) || height, height);
  if (chunkWidth * chunkHeight === 0) damaged(path, 'its tiles have no size');
  checkLimit(path, 'pixels on the side of a tile', Math.max(chunkWidth, chunkHeight), LIMITS.side);
  checkLimit(path, 'bytes in a row', chunkWidth * chunkSamples * bytesPerSample(typeOf(encoding)), LIMITS.rowBytes);
  const page: Page = {
    directory,
    width,
    height,
    samples,
    chunkSamples,
    encoding,
    codec,
    predictor: predictorOf(directory, codec, encoding, chunkSamples),
    mirroredBits: directory.integer('fillOrder', 1) === 2,
    tiled,
    chunkWidth,
    chunkHeight,
    across: Math.ceil(width / chunkWidth),
    down: Math.ceil(height / chunkHeight),
    rowBytes: Math.ceil((chunkWidth * chunkSamples * encoding.bits) / 8),
  };
  page.subsampling = subsamplingOf(directory, page);
  return page;
}

/** Pages with one signature can be planes of one image. */
export function signatureOf(directory: Directory): string {
  const [width, height] = [directory.integer('width', 0), directory.integer('height', 0)];
  const [samples, bits] = [directory.integer('samplesPerPixel', 1), directory.integer('bitsPerSample', 1)];
  const kind = { 2: 'i', 3: 'f' }[directory.integer('sampleFormat', 1)] ?? 'u';
  return `${width} × ${height} × ${samples} ${kind}${bits}`;
}

export function chunkCount({ across, down, samples, chunkSamples }: Page): number {
  return (across * down * samples) / chunkSamples;
}

/** The rows that a chunk stores: tiles are padded, the last strip is not. */
export function rowsIn({ tiled, chunkHeight, height, down }: Page, chunk: number): number {
  return tiled ? chunkHeight : Math.min(chunkHeight, height - (chunk % down) * chunkHeight);
}

export function decodedBytes(page: Page, chunk: number): number {
  if (!page.subsampling) return rowsIn(page, chunk) * page.rowBytes;
  const [across, down] = page.subsampling;
  return Math.ceil(page.chunkWidth / across) * Math.ceil(rowsIn(page, chunk) / down) * (across * down + 2);
}

/** Old writers leave a length out, or get it wrong, where it goes without saying. */
function lengthOf(page: Page, start: number, stated: number | undefined, decoded: number): number {
  const { offset, tiff } = page.directory;
  const room = chunkCount(page) === 1 ? (offset > start ? offset : tiff.file.size) - start : 0;
  if (page.codec !== 'none') return stated || room;
  return !stated || decoded <= room ? decoded : Math.min(stated, decoded);
}

/** The extents of `count` chunks from the `first` on, each checked against the file and what it must hold. */
export function extentsOf(page: Page, first: number, count: number): Extent[] {
  const { directory, codec } = page;
  const { file } = directory.tiff;
  const inTiles = directory.count('tileOffsets') > 0;
  const starts = directory.integers(inTiles ? 'tileOffsets' : 'stripOffsets', first, count);
  const lengths = directory.integers(inTiles ? 'tileByteCounts' : 'stripByteCounts', first, count);
  if (starts.length < count)
    damaged(file.path, `it lists fewer than the ${chunkCount(page)} strips or tiles that it needs`);
  return starts.map((start, index) => {
    if (start === 0 && lengths[index] === 0) return { start, length: 0 };
    const decoded = decodedBytes(page, first + index);
    const length = lengthOf(page, start, lengths[index], decoded);
    requireBytes(file, start, Math.max(length, 1));
    // A blank fax row takes one bit, however long it is.
    const expansion = codec === 'CCITT' ? 8 * page.rowBytes : EXPANSION[codec];
    if (start < 8 || length <= 0 || decoded > length * expansion)
      damaged(file.path, `${length} bytes at ${start} cannot hold the ${decoded} of strip or tile ${first + index}`);
    return { start, length };
  });
}
