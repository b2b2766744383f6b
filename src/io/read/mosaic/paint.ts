import { type Box, intersect, pixelCount } from '../../../core/raster/box.js';
import { allocate, type Samples } from '../../../core/raster/samples.js';
import { forEachRun } from '../../../core/raster/window.js';
import { release } from '../../../runtime/transfer.js';
import type { Canvas } from '../canvas.js';
import { checkExact } from '../mask.js';
import { heldAs, isNodata } from '../nodata.js';
import { changedMeanwhile } from '../refusals.js';
import type { Source } from '../source.js';
import type { MosaicStorage, Piece } from '../storage.js';
import { holds, rowsToCopy } from './parts.js';

/** How to read the files of a mosaic, which may be mosaics themselves. */
export interface Reader {
  open(path: string): Promise<Source>;
  paint(file: Source, canvas: Canvas): Promise<void>;
  maskOf(file: Source, box: Box): Promise<Uint8Array | undefined>;
}

const OPAQUE = 255;

function* slabsOf(file: Source, part: Box): Generator<Box> {
  const rows = rowsToCopy(file, part.width);
  for (let z = part.z; z < part.z + part.depth; z++)
    for (let y = part.y; y < part.y + part.height; ) {
      const height = Math.min(part.y + part.height, y - (y % rows) + rows) - y;
      yield { ...part, y, height, z, depth: 1 };
      y += height;
    }
}

function moved(box: Box, dx: number, dy: number): Box {
  return { ...box, x: box.x + dx, y: box.y + dy };
}

/** Copies a slab of a file, which is `part` of the canvas, except where the piece lets what lies below show. */
async function copySlab(
  file: Source,
  piece: Piece,
  slab: Box,
  part: Box,
  canvas: Canvas,
  reader: Reader,
): Promise<void> {
  const pixels = pixelCount(slab);
  const { channels, masked } = piece;
  const mask = masked || channels.some(({ from }) => from === 'mask') ? await reader.maskOf(file, slab) : undefined;
  const read = channels.map(
    ({ from }): Samples =>
      from === 'mask'
        ? (mask?.map((valid) => valid && OPAQUE) ?? new Uint8Array(pixels).fill(OPAQUE))
        : allocate(file.type, pixels),
  );
  const layers = channels.flatMap(({ from }, index) => (from === 'mask' ? [] : [{ channel: from, data: read[index] }]));
  if (layers.length > 0) await reader.paint(file, { box: slab, layers });
  if (file.longIntegers) checkExact(file.path, read, mask);
  const shown = masked ? mask : undefined;
  const transparent = Number.isNaN(piece.transparent) ? Number.NaN : heldAs(file.type, piece.transparent);
  const isClear = (sample: number): boolean =>
    Object.is(sample, transparent) || isNodata(sample, transparent, file.type);
  for (const [index, { to, constant }] of channels.entries()) {
    const [from, data] = [read[index], canvas.layers.find(({ channel }) => channel === to)?.data as Samples];
    forEachRun(part, 1, part, canvas.box, (source, target, length) => {
      if (!shown && transparent === undefined && constant === undefined)
        return data.set(from.subarray(source, source + length), target);
      for (let i = source; i < source + length; i++)
        if (shown?.[i] !== 0 && !isClear(from[i])) data[target + i - source] = constant ?? from[i];
    });
  }
  release(...read);
}

async function paintPiece(mosaic: Source, file: Source, piece: Piece, canvas: Canvas, reader: Reader): Promise<void> {
  const { box, from, channels } = piece;
  const part = intersect({ ...canvas.box, ...box }, canvas.box);
  const [dx, dy] = [from.x - box.x, from.y - box.y];
  const inside = from.x + box.width <= file.width && from.y + box.height <= file.height;
  const copied = channels.filter((channel) => channel.from !== 'mask' && channel.constant === undefined);
  const fits = copied.length === 0 || holds(mosaic.type, file.type);
  if (!inside || !fits || channels.some((channel) => Number(channel.from) >= file.channelCount))
    changedMeanwhile(file.path);
  const opaque = !piece.masked && piece.transparent === undefined && copied.length === channels.length;
  if (opaque && file.type === mosaic.type && pixelCount(part) === pixelCount(canvas.box)) {
    const layers = channels.map(({ from: channel, to }) => ({
      channel: channel as number,
      data: canvas.layers.find((layer) => layer.channel === to)?.data as Samples,
    }));
    return reader.paint(file, { box: moved(part, dx, dy), layers });
  }
  for (const slab of slabsOf(file, moved(part, dx, dy)))
    await copySlab(file, piece, slab, moved(slab, -dx, -dy), canvas, reader);
}

export async function paintMosaic(
  source: Source,
  storage: MosaicStorage,
  canvas: Canvas,
  reader: Reader,
): Promise<void> {
  const { box, mask } = canvas;
  const open = async (index: number): Promise<Source> => {
    const file = storage.files[index];
    return typeof file === 'string' ? reader.open(file) : file;
  };
  // A channel that is wanted twice is painted once.
  const first = new Map(canvas.layers.toReversed().map(({ channel, data }) => [channel, data]));
  for (const [channel, data] of first) data.fill(storage.background[channel]);
  for (const piece of storage.pieces) {
    if (pixelCount(intersect({ ...box, ...piece.box }, box)) === 0) continue;
    const channels = piece.channels.filter(({ to }) => first.has(to));
    if (channels.length > 0) await paintPiece(source, await open(piece.file), { ...piece, channels }, canvas, reader);
  }
  for (const { channel, data } of canvas.layers)
    if (first.get(channel) !== data) data.set(first.get(channel) as Samples);
  for (const index of mask ? storage.maskedBy : []) {
    const file = await open(index);
    for (const slab of slabsOf(file, box)) {
      const own = await reader.maskOf(file, slab);
      if (own && mask)
        forEachRun(slab, 1, slab, box, (from, to, length) => {
          for (let i = 0; i < length; i++) mask[to + i] &= own[from + i];
        });
    }
  }
}
