// A .jp2 file is a list of boxes around a codestream. Its place on the ground is a small GeoTIFF in one box (GeoJP2),
// or GML in another (GMLJP2, as Sentinel-2 has it).
import { typeOf } from '../encoding.js';
import type { StatedPlace } from '../gdal-metadata.js';
import { SLAB_MEMORY } from '../kernel.js';
import { placed } from '../place.js';
import { damaged, refuseForGdal } from '../refusals.js';
import type { Contents } from '../source.js';
import { type ByteStore, memoryStore, readRange, requireBytes } from '../store/store.js';
import { Directory, readTiffHeader } from '../tiff/directory.js';
import { georeferenceOf } from '../tiff/placement.js';
import { childrenOf, decodeText, descendantsOf, parseXml } from '../xml.js';
import { readCodestream } from './codestream.js';
import { jpeg2000Bytes, MOST_TILE_SAMPLES } from './decoder.js';

const GEOTIFF_UUID = 'b14bf8bd083d4b43a5ae8cd7d5a6ce03';
const MOST_BOXES = 4096;
const LONGEST_METADATA = 2 ** 24;
const SYCC = 18;

interface Jp2Box {
  type: string;
  /** Of its content. */
  start: number;
  end: number;
}

/** All boxes in the order of the file. The two kinds that hold others are stepped into. */
async function listBoxes(file: ByteStore): Promise<Jp2Box[]> {
  const boxes: Jp2Box[] = [];
  for (let at = 0; at + 8 <= file.size; ) {
    const lead = await file.parse(() => file.peek(at, Math.min(16, file.size - at)));
    const [stated, type] = [lead.readUInt32BE(0), lead.toString('latin1', 4, 8)];
    const long = stated === 1 && lead.length === 16;
    const length = long ? Number(lead.readBigUInt64BE(8)) : stated || file.size - at;
    const box = { type, start: at + (long ? 16 : 8), end: at + length };
    if (box.end < box.start || boxes.push(box) > MOST_BOXES) damaged(file.path, `there is no JP2 box at byte ${at}`);
    requireBytes(file, at, length);
    at = type === 'jp2h' || type === 'asoc' ? box.start : box.end;
  }
  return boxes;
}

/** GML's grid has its origin at the centre of the first pixel, and its coordinates in the order of the system's axes. */
function placeInGml(text: string): StatedPlace | undefined {
  const root = parseXml(text, { lenient: true });
  const [grid] = typeof root === 'string' ? [] : descendantsOf(root, 'RectifiedGrid');
  if (!grid) return undefined;
  const [point] = descendantsOf(grid, 'Point');
  const stated = [point?.children[0], ...childrenOf(grid, 'offsetVector')];
  const pairs = stated.map((element) => (element?.text.trim().split(/[\s,]+/, 2) ?? []).map(Number));
  if (pairs.flat().filter(Number.isFinite).length !== 6) return {};
  // Rows run roughly eastwards, so a first step along the second axis shows that the northing comes first.
  const northingFirst = Math.abs(pairs[1][1]) > Math.abs(pairs[1][0]);
  const [[x, y], [dx, ry], [rx, dy]] = northingFirst ? pairs.map((pair) => pair.toReversed()) : pairs;
  const crs = [point, grid, ...stated].map((element) => element?.attributes.srsName).find(Boolean);
  return { transform: [x - (dx + rx) / 2, dx, rx, y - (ry + dy) / 2, ry, dy], crs };
}

async function withGeoreference(contents: Contents, file: ByteStore, boxes: Jp2Box[]): Promise<Contents> {
  let gml: StatedPlace | undefined;
  for (const { type, start, end } of boxes) {
    if ((type !== 'uuid' && type !== 'xml ') || end - start > LONGEST_METADATA) continue;
    const bytes = await readRange(file, start, end - start);
    if (type === 'xml ') gml ??= bytes.includes('RectifiedGrid') ? placeInGml(decodeText(bytes)) : undefined;
    else if (bytes.toString('hex', 0, 16) === GEOTIFF_UUID) {
      const tiff = readTiffHeader(memoryStore(file.path, bytes.subarray(16)));
      const georeference = georeferenceOf(new Directory(tiff, tiff.firstDirectory));
      if (georeference) return { ...contents, georeference };
    }
  }
  if (gml && !gml.transform) contents.warnings.push('its GML cannot be understood, so it is not georeferenced');
  return gml?.transform ? placed(contents, gml) : contents;
}

/** Refuses the boxes by which the components are not simply the bands. */
async function checkColours(file: ByteStore, boxes: Jp2Box[], subsampled: boolean): Promise<void> {
  for (const { type, start, end } of boxes) {
    if (type === 'pclr') refuseForGdal(file.path, 'JPEG 2000 with a palette cannot be read');
    if (type !== 'colr' && type !== 'cdef') continue;
    const bytes = await readRange(file, start, Math.min(end - start, 20));
    if (type === 'colr' && bytes.length === 7 && bytes.readUInt32BE(3) === SYCC && !subsampled)
      refuseForGdal(file.path, 'JPEG 2000 in YCbCr at full resolution cannot be read');
    // Each entry is a component, its kind, and the colour from 1 that it holds.
    for (let at = 2; type === 'cdef' && at + 6 <= bytes.length; at += 6) {
      const [component, kind, colour] = [0, 2, 4].map((field) => bytes.readUInt16BE(at + field));
      if (kind === 1 || kind === 2 || (kind === 0 && colour > 0 && colour < 4 && colour !== component + 1))
        refuseForGdal(file.path, 'JPEG 2000 with alpha or reordered colours cannot be read');
    }
  }
}

/** A .jp2, or with `bare` a codestream by itself. */
export async function inspectJpeg2000(file: ByteStore, bare: boolean): Promise<Contents> {
  const { path } = file;
  const boxes = bare ? [{ type: 'jp2c', start: 0, end: file.size }] : await listBoxes(file);
  const { start, end } = boxes.find(({ type }) => type === 'jp2c') ?? damaged(path, 'it has no codestream');
  const codestream = await readCodestream(file, start, end);
  const { width, height, tiles, components, kind, bits, subsampled } = codestream.sizes;
  await checkColours(file, boxes, subsampled);
  const grain = { width: Math.min(width, tiles.width), height: Math.min(height, tiles.height), depth: 1 };
  const samples = grain.width * grain.height * components;
  const layout = `tiles of ${grain.width} × ${grain.height}`;
  if (samples > MOST_TILE_SAMPLES) refuseForGdal(path, `JPEG 2000 in ${layout} is too large for the decoder`);
  const contents: Contents = {
    path,
    format: 'jpeg2000',
    layout: `${bits}-bit ${kind === 'i' ? 'signed' : 'unsigned'}, ${layout}`,
    width,
    height,
    depth: 1,
    frames: 1,
    type: typeOf({ kind, bits, littleEndian: true }),
    channelCount: components,
    grain,
    decodeBytes: SLAB_MEMORY + jpeg2000Bytes(samples),
    warnings: [],
    storage: { kind: 'jpeg2000', codestream },
  };
  return withGeoreference(contents, file, boxes);
}
