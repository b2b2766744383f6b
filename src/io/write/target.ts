// How a raster file is divided. A chunk is a part of one plane, with all its bands, that is encoded by itself.
import type { Box, Shape } from '../../core/raster/box.js';
import { bytesPerSample, type SampleType } from '../../core/raster/samples.js';
import { type RasterLayout, writeGrain } from './layout.js';

export interface WriteOptions {
  /** A PNG holds one plane, as one band of u8 or u16 or as RGB or RGBA of u8, and is always compressed. */
  format: 'tiff' | 'npy' | 'png' | 'zarr';
  compression: 'deflate' | 'none';
}

/** The raster itself, or one of its overviews. */
export interface Level extends Shape {
  chunk: Shape;
  /** Chunks are numbered, and stored, from the smallest level on, and within a level in (frame, z, y, x) order. */
  first: number;
}

/** What a worker needs to encode windows of a file. Plain data. */
export interface WriteTarget extends Shape, WriteOptions, Pick<RasterLayout, 'content'> {
  /** The file while it is unfinished. */
  path: string;
  type: SampleType;
  frames: number;
  bands: number;
  /** A window starts on a multiple of this, and ends on one or at the raster's edge. */
  tile: Shape;
  /** Whether a TIFF has tiles rather than strips. */
  tiled: boolean;
  /** The raster comes first. */
  levels: Level[];
  /** Where the samples start, in a file where their places are known beforehand. */
  start: number;
  /** Whether the highest sample is wanted, for the colours in which other programs show the file. */
  findsHighest: boolean;
}

export interface Chunk {
  index: number;
  /** Has a buffer of its own. Empty if the worker has put the chunk in its place already. */
  bytes: Uint8Array;
  /** What the rest of the file needs to know: the size of each band in a TIFF, checksums in a PNG. */
  facts: number[];
}

/** The samples of a part of a chunk, which wait for the other parts. */
export interface Piece {
  index: number;
  box: Box;
  bytes: Uint8Array;
}

/** A window in the form that the file stores it in, as far as it covers whole chunks. */
export type Encoded = (Chunk | Piece | { highest: number })[];

/** TIFF wants a tile's sides to be multiples of this. */
const TIFF_STEP = 16;
const PNG_STRIP_ROWS = 32;
/** For each band. Shorter strips would come in too many pieces, and longer ones slow the reading of a small window. */
const STRIP_BYTES = 2 ** 19;
/** Each is a file, so they are larger than tiles. */
const ZARR_CHUNK = 512;
/** Overviews go on until one fits in a square of this side. */
const SMALLEST_OVERVIEW = 256;
/** ImageJ keeps a plane in one Java array, and everything in memory. */
const IMAGEJ_LIMIT = { planePixels: 2 ** 31, bytes: 2 ** 34 };

export function tileShape(layout: Shape, format: WriteOptions['format']): Shape {
  if (format === 'png') return { width: layout.width, height: PNG_STRIP_ROWS, depth: 1 };
  const grain = writeGrain(layout);
  const fit = (side: 'width' | 'height'): number =>
    Math.min(grain[side], Math.ceil(layout[side] / TIFF_STEP) * TIFF_STEP);
  return { width: fit('width'), height: fit('height'), depth: 1 };
}

/** Tiles are quicker to read a part of, but ImageJ takes only strips. It has no use for a map's place, and no f64. */
function hasTiles({ width, height, depth, frames, bands, type, georeference }: RasterLayout): boolean {
  const bytes = width * height * depth * frames * bands * bytesPerSample(type);
  return (
    Boolean(georeference) || type === 'f64' || width * height >= IMAGEJ_LIMIT.planePixels || bytes > IMAGEJ_LIMIT.bytes
  );
}

function chunkShape(layout: RasterLayout, format: WriteOptions['format'], level: Shape): Shape {
  const { width, height } = level;
  if (format === 'zarr') return { width: Math.min(width, ZARR_CHUNK), height: Math.min(height, ZARR_CHUNK), depth: 1 };
  if (format === 'png' || (format === 'tiff' && hasTiles(layout))) return tileShape(level, format);
  const rows = 2 ** Math.floor(Math.log2(Math.max(1, STRIP_BYTES / (width * bytesPerSample(layout.type)))));
  return { width, height: Math.min(height, rows, writeGrain(layout).height), depth: 1 };
}

export function chunksPerPlane({ width, height, chunk }: Level): number {
  return Math.ceil(width / chunk.width) * Math.ceil(height / chunk.height);
}

export function chunkCount({ levels: [level], frames }: Pick<WriteTarget, 'levels' | 'frames'>): number {
  return level.first + frames * level.depth * chunksPerPlane(level);
}

function levelsOf(layout: RasterLayout, format: WriteOptions['format']): Level[] {
  const { width, height, depth, frames } = layout;
  const shapes = [{ width, height, depth }];
  // A window is halved by itself, which it can be only as often as its grain.
  const overviews =
    format === 'zarr' || (format === 'tiff' && layout.georeference) ? Math.log2(writeGrain(layout).width) : 0;
  for (let last = shapes[0]; shapes.length <= overviews && Math.max(last.width, last.height) > SMALLEST_OVERVIEW; ) {
    last = { width: Math.ceil(last.width / 2), height: Math.ceil(last.height / 2), depth };
    shapes.push(last);
  }
  const levels: Level[] = [];
  for (const shape of shapes.reverse()) {
    const first = levels.length > 0 ? chunkCount({ levels, frames }) : 0;
    levels.unshift({ ...shape, chunk: chunkShape(layout, format, shape), first });
  }
  return levels;
}

/** All but where the file is. */
export function divide(
  layout: RasterLayout,
  { format, compression }: WriteOptions,
): Omit<WriteTarget, 'path' | 'start'> {
  const { width, height, depth, type, frames, bands, content, georeference } = layout;
  return {
    ...{ width, height, depth, type, frames, bands, content, format, compression },
    tile: tileShape(layout, format),
    tiled: format === 'tiff' && hasTiles(layout),
    levels: levelsOf(layout, format),
    findsHighest: format === 'zarr' ? !content : format !== 'npy' && content === 'labels' && Boolean(georeference),
  };
}

/** The number of the chunk that holds a box's first pixel. */
export function chunkIndex(level: Level, frame: number, { x, y, z }: Box): number {
  const { width, depth, chunk, first } = level;
  const inPlane = Math.floor(y / chunk.height) * Math.ceil(width / chunk.width) + Math.floor(x / chunk.width);
  return first + (frame * depth + z) * chunksPerPlane(level) + inPlane;
}

/** Where a chunk lies. Its box ends at the raster's edge. */
export function chunkPlace({ levels }: WriteTarget, index: number): { level: number; frame: number; box: Box } {
  const level = levels.findIndex(({ first }) => first <= index);
  const { width, height, depth, chunk, first } = levels[level];
  const [across, perPlane] = [Math.ceil(width / chunk.width), chunksPerPlane(levels[level])];
  const [plane, inPlane] = [Math.floor((index - first) / perPlane), (index - first) % perPlane];
  const [x, y] = [(inPlane % across) * chunk.width, Math.floor(inPlane / across) * chunk.height];
  const sides = { width: Math.min(chunk.width, width - x), height: Math.min(chunk.height, height - y), depth: 1 };
  return { level, frame: Math.floor(plane / depth), box: { x, y, z: plane % depth, ...sides } };
}

/** Whether the samples lie uncompressed in whole planes, so that any thread can write them to their places. */
export function isFlat({ format, compression, tiled }: Pick<WriteTarget, 'format' | 'compression' | 'tiled'>): boolean {
  return format === 'npy' || (format === 'tiff' && compression === 'none' && !tiled);
}

/** Where a row of a flat file starts. NumPy has the slices of a band together, and ImageJ the bands of a slice. */
export function flatPosition(target: WriteTarget, frame: number, band: number, { y, z }: Box): number {
  const { format, width, height, depth, bands, type, start } = target;
  const plane = frame * bands * depth + (format === 'npy' ? band * depth + z : z * bands + band);
  return start + (plane * height + y) * width * bytesPerSample(type);
}
