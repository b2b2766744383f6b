// The markers of a JPEG 2000 codestream (ITU-T T.800, annex A): enough to find its tiles, and to cut one out as a
// codestream of its own, since the decoder takes only whole ones.
import type { Box } from '../../../core/raster/box.js';
import type { Encoding } from '../encoding.js';
import { checkSize } from '../limits.js';
import { damaged, refuseForGdal } from '../refusals.js';
import { type ByteStore, readRange, requireBytes } from '../store/store.js';

const START = 0xff4fff51;
const MARKER = { tileLengths: 0xff55, packetLengths: 0xff57, packedHeaders: 0xff60, comment: 0xff64 };
const START_OF_TILE = 0xff90;
const END = 0xffd9;
/** Where the eight numbers that place the image and its tiles begin, and where the components do. */
const GRID_AT = 8;
const COMPONENTS_AT = 42;
const MOST_TILES = 65_535;
const LONGEST_HEADER = 2 ** 20;

/** The SIZ segment. The image and its tiles lie on a grid whose origin need not be the image's corner. */
interface Sizes {
  left: number;
  top: number;
  width: number;
  height: number;
  tiles: { left: number; top: number; width: number; height: number; across: number; down: number };
  components: number;
  kind: Encoding['kind'];
  bits: number;
  /** Whether the colours have fewer samples than the first component. */
  subsampled: boolean;
}

export interface Codestream {
  sizes: Sizes;
  /** The main header, without the segments that list all tiles. */
  header: Uint8Array;
  /** Three numbers for each part of a tile: the tile, and the start and length of the part in the file. */
  parts: Float64Array;
}

/** The decoder gives one or three components of up to 16 bits, and clips signed bytes. */
export function isDecodable(components: number, kind: Encoding['kind'], bits: number): boolean {
  return (components === 1 || components === 3) && bits <= 16 && (kind === 'u' || (kind === 'i' && bits > 8));
}

export function readSizes(path: string, header: Buffer): Sizes {
  if (header.length < COMPONENTS_AT + 3 || header.readUInt32BE(0) !== START)
    damaged(path, 'its JPEG 2000 codestream has no header');
  const [right, bottom, left, top, tileWidth, tileHeight, tileLeft, tileTop] = Array.from({ length: 8 }, (_, index) =>
    header.readUInt32BE(GRID_AT + 4 * index),
  );
  const components = header.readUInt16BE(COMPONENTS_AT - 2);
  const [width, height] = [Math.max(0, right - left), Math.max(0, bottom - top)];
  checkSize(path, { width, height, depth: 1, frames: 1, channelCount: components });
  const [across, down] = [Math.ceil((right - tileLeft) / tileWidth), Math.ceil((bottom - tileTop) / tileHeight)];
  const covered = tileLeft <= left && tileTop <= top && tileLeft + tileWidth > left && tileTop + tileHeight > top;
  if (!covered || across * down > MOST_TILES) damaged(path, 'its JPEG 2000 tiles do not cover the image');

  const depth = header[COMPONENTS_AT];
  const [kind, bits] = [depth & 0x80 ? ('i' as const) : ('u' as const), (depth & 0x7f) + 1];
  const described = (index: number): Buffer =>
    header.subarray(COMPONENTS_AT + 3 * index, COMPONENTS_AT + 3 * index + 3);
  const all = Array.from({ length: components }, (_, index) => described(index));
  if (!isDecodable(components, kind, bits) || all.some(([own]) => own !== depth))
    refuseForGdal(path, `JPEG 2000 with ${components} × ${bits} bits a pixel cannot be read`);
  const [first, ...colours] = all.map(([, dx, dy]) => `${dx}:${dy}`);
  const subsampled = colours.some((steps) => steps !== '1:1');
  if (first !== '1:1' || (subsampled && !(colours[0] === colours[1] && ['2:1', '2:2'].includes(colours[0]))))
    refuseForGdal(path, 'JPEG 2000 with bands of different sizes cannot be read');
  const tiles = { left: tileLeft, top: tileTop, width: tileWidth, height: tileHeight, across, down };
  return { left, top, width, height, tiles, components, kind, bits, subsampled };
}

function readMainHeader(file: ByteStore, start: number): { header: Buffer; end: number } {
  const kept = [file.peek(start, 2)];
  for (let at = start + 2; at < start + LONGEST_HEADER; ) {
    const lead = file.peek(at, 4);
    const [marker, length] = [lead.readUInt16BE(0), 2 + lead.readUInt16BE(2)];
    if (marker === START_OF_TILE) return { header: Buffer.concat(kept), end: at };
    if (lead[0] !== 0xff) damaged(file.path, `there is no JPEG 2000 marker at byte ${at}`);
    if (marker === MARKER.packedHeaders) refuseForGdal(file.path, 'JPEG 2000 with packed headers cannot be read');
    if (Object.values(MARKER).includes(marker)) start += length;
    else kept.push(file.peek(at, length));
    at += length;
  }
  return damaged(file.path, 'its JPEG 2000 header has no end');
}

/** Walks the codestream that lies from `start` to `end` in a file. */
export async function readCodestream(file: ByteStore, start: number, end: number): Promise<Codestream> {
  const { path } = file;
  const { header, end: first } = await file.parse(() => readMainHeader(file, start));
  const sizes = readSizes(path, header);
  const count = sizes.tiles.across * sizes.tiles.down;
  const parts: number[] = [];
  /** By tile: the parts that were found, and the number that they state, if they do. */
  const [found, stated] = [new Uint16Array(count), new Uint8Array(count)];
  for (let at = first; (await file.parse(() => file.peek(at, 2))).readUInt16BE() !== END; ) {
    const lead = await file.parse(() => file.peek(at, 12));
    // The last part may leave its length out.
    const [tile, length] = [lead.readUInt16BE(4), lead.readUInt32BE(6) || end - 2 - at];
    if (lead.readUInt16BE(0) !== START_OF_TILE || tile >= count || length < 12 || ++found[tile] > 255)
      damaged(path, `there is no JPEG 2000 tile at byte ${at}`);
    requireBytes(file, at, length);
    stated[tile] ||= lead[11];
    parts.push(tile, at, length);
    at += length;
  }
  if (found.some((has, tile) => has < Math.max(1, stated[tile]))) damaged(path, 'some of its tiles are missing');
  return { sizes, header: new Uint8Array(header), parts: Float64Array.from(parts) };
}

/** The pixels of a tile, from the image's corner. */
export function tileBox({ left, top, width, height, tiles }: Sizes, tile: number): Box {
  const x = tiles.left + (tile % tiles.across) * tiles.width - left;
  const y = tiles.top + Math.floor(tile / tiles.across) * tiles.height - top;
  const [right, bottom] = [Math.min(x + tiles.width, width), Math.min(y + tiles.height, height)];
  const corner = { x: Math.max(0, x), y: Math.max(0, y), z: 0 };
  return { ...corner, width: right - corner.x, height: bottom - corner.y, depth: 1 };
}

/** A codestream whose image is one tile. It keeps its place on the grid, as the wavelets and blocks depend on that. */
export async function cutTile(file: ByteStore, { sizes, header, parts }: Codestream, tile: number): Promise<Buffer> {
  const { x, y, width, height } = tileBox(sizes, tile);
  const [left, top] = [sizes.left + x, sizes.top + y];
  const pieces = [Buffer.from(header)];
  for (const [index, value] of [left + width, top + height, left, top, width, height, left, top].entries())
    pieces[0].writeUInt32BE(value, GRID_AT + 4 * index);
  for (let at = 0; at < parts.length; at += 3) {
    if (parts[at] !== tile) continue;
    const part = await readRange(file, parts[at + 1], parts[at + 2]);
    part.writeUInt16BE(0, 4);
    pieces.push(part);
  }
  return Buffer.concat([...pieces, Uint8Array.of(END >> 8, END & 0xff)]);
}
