// PNG, JPEG, WebP and GIF, decoded by sharp. Orientation is only a way to walk the decoded samples.
import { randomUUID } from 'node:crypto';
import type { Metadata, Sharp } from 'sharp';
import { type Box, pixelCount, wholeBox } from '../../core/raster/box.js';
import { bytesPerSample } from '../../core/raster/samples.js';
import { MIB } from '../../runtime/memory.js';
import { release } from '../../runtime/transfer.js';
import type { Canvas } from './canvas.js';
import { nativeEncoding } from './encoding.js';
import { SLAB_MEMORY } from './kernel.js';
import { paintRaw } from './raw.js';
import { damaged } from './refusals.js';
import { keepSpace, withSharp } from './sharp.js';
import type { Contents, Source } from './source.js';
import type { PictureStorage, RawStorage } from './storage.js';
import type { LocalFile } from './store/local.js';
import { spanOf } from './store/store.js';

export type PictureFormat = 'png' | 'jpeg' | 'webp' | 'gif';

/** More pixels than a byte of the format can stand for. The small sides of WebP and GIF bound those two. */
const PIXELS_PER_BYTE: Partial<Record<PictureFormat, number>> = { png: 8 * 1032, jpeg: 8 * 64 * 4 };
/** The rows that libvips keeps between its decoder and its output. */
const ROWS_IN_FLIGHT = 768;
const VIPS_HEADER_BYTES = 64;
/** An animation's frame is decoded through all those before it, so this many bytes of frames are decoded together. */
const RUN_BYTES = 32 * MIB;
/** sharp's own buffer waits for a collection. Up to this size a copy, which can be freed at once, is cheaper. */
const COPIED_BYTES = MIB;

/** What the decoder holds however the pixels are asked for. */
function streamBytesOf(format: PictureFormat, meta: Metadata, pixelBytes: number, fileBytes: number): number {
  const pixels = meta.width * meta.height;
  const rows = Math.min(meta.height, ROWS_IN_FLIGHT) * meta.width * pixelBytes * 2 + 4 * MIB;
  if (format === 'webp' || format === 'gif') return rows + 12 * pixels + fileBytes;
  // A progressive JPEG is kept as 16-bit coefficients, an interlaced PNG as it is.
  return rows + (meta.isProgressive ? pixels * pixelBytes * (format === 'jpeg' ? 2 : 1) : 0);
}

/** The chunks of a PNG, walked to its end. Tells whether it is animated. */
function walkPng(file: LocalFile): boolean {
  let animated = false;
  for (let at = 8; ; ) {
    const chunk = file.read(at, 8);
    const name = chunk.toString('latin1', 4);
    if (name === 'IEND') return animated;
    if (!/^[a-z]{4}$/i.test(name)) damaged(file.path, `there is no PNG chunk at byte ${at}`);
    animated ||= name === 'acTL';
    at += 12 + chunk.readUInt32BE(0);
  }
}

/** The blocks of a GIF, walked to its trailer: the decoder would give a cut file's first frames without a word. */
function walkGif(file: LocalFile): void {
  const byteAt = (at: number): number => file.peek(at, 1)[0];
  const paletteBytes = (flags: number): number => (flags & 0x80 ? 6 << (flags & 7) : 0);
  for (let at = 13 + paletteBytes(byteAt(10)); byteAt(at) !== 0x3b; at++) {
    if (byteAt(at) === 0x21) at += 2;
    else if (byteAt(at) === 0x2c) at += 11 + paletteBytes(byteAt(at + 9));
    else damaged(file.path, `there is no GIF block at byte ${at}`);
    while (byteAt(at) !== 0) at += 1 + byteAt(at);
  }
}

export async function inspectPicture(file: LocalFile, format: PictureFormat): Promise<Contents> {
  const { path } = file;
  const warnings = format === 'png' && walkPng(file) ? ['only the first frame of an animated PNG is read'] : [];
  if (format === 'gif') walkGif(file);
  const meta = await withSharp(path, path, {}, (image) => image.metadata());
  if (meta.width * meta.height > file.size * (PIXELS_PER_BYTE[format] ?? Number.POSITIVE_INFINITY))
    damaged(path, `${file.size} bytes cannot hold ${meta.width} × ${meta.height} pixels`);
  const orientation = meta.orientation ?? 1;
  const [width, height] = orientation > 4 ? [meta.height, meta.width] : [meta.width, meta.height];
  const type = meta.depth === 'ushort' ? 'u16' : 'u8';
  // Left grey, sharp drops the alpha; as RGB it repeats the grey and keeps the alpha.
  const greyAlpha = meta.channels === 2;
  const space = greyAlpha ? (type === 'u16' ? 'rgb16' : 'srgb') : meta.space;
  const channels = greyAlpha ? 4 : meta.channels;
  const pixelBytes = channels * bytesPerSample(type);
  const streamBytes = streamBytesOf(format, meta, pixelBytes, file.size);
  const frames = format === 'gif' || format === 'webp' ? (meta.pages ?? 1) : 1;
  const together = Math.max(1, Math.min(frames, Math.floor(RUN_BYTES / (width * height * pixelBytes))));
  const run = together > 1 ? { frames: together, token: randomUUID() } : undefined;
  const converted = meta.isPalette || orientation > 1 || meta.space === 'cmyk' || (meta.bitsPerSample ?? 8) < 8;
  const traits = [
    meta.isPalette
      ? 'palette'
      : `${8 * bytesPerSample(type)}-bit ${meta.space === 'cmyk' ? 'CMYK' : meta.channels < 3 ? 'grey' : 'RGB'}`,
    meta.isProgressive && (format === 'jpeg' ? 'progressive' : 'interlaced'),
    orientation > 1 && `EXIF orientation ${orientation} applied`,
  ];
  return {
    path,
    format,
    layout: traits.filter(Boolean).join(', '),
    axesFrom: frames > 1 ? 'an animation is frames' : undefined,
    width,
    height,
    depth: 1,
    frames,
    type,
    channelCount: meta.channels,
    alphas: meta.hasAlpha ? [meta.channels - 1] : [],
    grain: { width, height, depth: 1 },
    decodeBytes: together * width * height * pixelBytes + streamBytes + SLAB_MEMORY,
    warnings,
    storage: { kind: 'picture', space, channels, orientation, converted, run, streamBytes },
  };
}

/** Whether an orientation swaps the axes, and whether it then mirrors the stored x and y. */
function turnsOf(orientation: number): { swapped: boolean; mirrorX: boolean; mirrorY: boolean } {
  return {
    swapped: orientation > 4,
    mirrorX: [2, 3, 7, 8].includes(orientation),
    mirrorY: [3, 4, 6, 7].includes(orientation),
  };
}

/** How to walk the interleaved samples of `box` alone, which begin at byte `start`, in the source's coordinates. */
function layoutOf(source: Source, storage: PictureStorage, box: Box, start: number): Omit<RawStorage, 'kind' | 'file'> {
  const { swapped, mirrorX, mirrorY } = turnsOf(storage.orientation);
  const [columns, rows] = swapped ? [box.height, box.width] : [box.width, box.height];
  const [pixel, row] = [storage.channels, storage.channels * columns];
  const [across, down] = [mirrorX ? -pixel : pixel, mirrorY ? -row : row];
  const [x, y] = swapped ? [down, across] : [across, down];
  const frame = row * rows;
  const corner = (mirrorX ? row - pixel : 0) + (mirrorY ? frame - row : 0);
  const greyAlpha = source.channelCount === 2;
  return {
    encoding: nativeEncoding(source.type),
    offset: start + (corner - box.x * x - box.y * y - box.z * frame) * bytesPerSample(source.type),
    steps: { frame, z: 0, channel: greyAlpha ? 3 : 1, y, x },
    depth: 1,
  };
}

function cropped(image: Sharp, source: Source, storage: PictureStorage, box: Box): Sharp {
  if (box.width === source.width && box.height === source.height) return image;
  const { swapped, mirrorX, mirrorY } = turnsOf(storage.orientation);
  const horizontal = [box.x, box.width, source.width];
  const vertical = [box.y, box.height, source.height];
  const [[x, width, columns], [y, height, rows]] = swapped ? [vertical, horizontal] : [horizontal, vertical];
  return image.extract({
    left: mirrorX ? columns - x - width : x,
    top: mirrorY ? rows - y - height : y,
    width,
    height,
  });
}

async function decode(source: Source, storage: PictureStorage, box: Box): Promise<Uint8Array> {
  const { path, type } = source;
  const bytes = pixelCount(box) * storage.channels * bytesPerSample(type);
  const decoded = await withSharp(path, path, { page: box.z, pages: box.depth }, async (image) => {
    const raw = keepSpace(cropped(image, source, storage, box), storage.space).raw({
      depth: type === 'u16' ? 'ushort' : 'uchar',
    });
    return bytes <= COPIED_BYTES ? (await raw.toUint8Array()).data : raw.toBuffer();
  });
  if (decoded.length !== bytes) damaged(path, 'its pixels do not match its header');
  return decoded;
}

/** Held weakly, so that it outlives no job by more than a collection. */
let lastRun: { key: string; decoded: WeakRef<Uint8Array> } | undefined;

/** The decoded samples of a box that contains the given one. */
async function decodeAround(source: Source, storage: PictureStorage, wanted: Box): Promise<[Uint8Array, Box]> {
  const { run } = storage;
  if (!run || wanted.depth > 1) return [await decode(source, storage, wanted), wanted];
  const z = wanted.z - (wanted.z % run.frames);
  const box = { ...wholeBox(source), z, depth: Math.min(run.frames, source.frames * source.depth - z) };
  const key = `${run.token} ${z}`;
  const decoded = (lastRun?.key === key && lastRun.decoded.deref()) || (await decode(source, storage, box));
  lastRun = { key, decoded: new WeakRef(decoded) };
  return [decoded, box];
}

export async function paintPicture(source: Source, storage: PictureStorage, canvas: Canvas): Promise<void> {
  const [decoded, box] = await decodeAround(source, storage, canvas.box);
  paintRaw(spanOf(decoded), layoutOf(source, storage, box, 0), canvas);
  if (!storage.run && decoded.length <= COPIED_BYTES) release(decoded);
}

/** Streams every frame into `file`, whose name ends in .v: libvips's own format is a header and then raw samples. */
export async function unpackPicture(source: Source, storage: PictureStorage, file: string): Promise<RawStorage> {
  const { path, width, height } = source;
  const planes = source.frames * source.depth;
  const info = await withSharp(path, path, { pages: planes }, (image) => keepSpace(image, storage.space).toFile(file));
  if (info.width * info.height * info.channels !== width * height * planes * storage.channels)
    damaged(path, 'its pixels do not match its header');
  const box = wholeBox({ width, height, depth: planes });
  return { kind: 'raw', file, ...layoutOf(source, storage, box, VIPS_HEADER_BYTES) };
}
