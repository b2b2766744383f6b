import type { Box, Shape } from '../../core/raster/box.js';
import type { SampleType } from '../../core/raster/samples.js';
import { type RasterLayout, writeGrain } from './layout.js';

export interface WriteOptions {
  /** A PNG holds one plane, as one band of u8 or u16 or as RGB or RGBA of u8, and is always compressed. */
  format: 'tiff' | 'npy' | 'png';
  compression: 'deflate' | 'none';
}

/** What a worker needs to encode windows of a file. Plain data. */
export interface WriteTarget extends Shape, WriteOptions {
  /** The file while it is unfinished. */
  path: string;
  type: SampleType;
  frames: number;
  bands: number;
  /** The unit of encoding. Tiles are numbered, and stored, in (frame, z, y, x) order, each with all its bands. */
  tile: Shape;
  /** Where the samples start in the file. */
  start: number;
}

/** Tiles that follow each other in the file. */
export interface TileRow {
  first: number;
  count: number;
  /** Has a buffer of its own. Empty if the worker has put the samples in their place already. */
  bytes: Uint8Array;
  /** What the end of the file needs to know: the size of each band of each tile in a TIFF, checksums in a PNG. */
  facts: number[];
}

/** A window in the form that the file stores it in. */
export type Encoded = TileRow[];

/** TIFF wants a tile's sides to be multiples of this. */
const TIFF_STEP = 16;
const PNG_STRIP_ROWS = 32;

export function tileShape(layout: RasterLayout, format: WriteOptions['format']): Shape {
  if (format === 'png') return { width: layout.width, height: PNG_STRIP_ROWS, depth: 1 };
  const grain = writeGrain(layout);
  const fit = (side: 'width' | 'height'): number =>
    Math.min(grain[side], Math.ceil(layout[side] / TIFF_STEP) * TIFF_STEP);
  return { width: fit('width'), height: fit('height'), depth: 1 };
}

export function tilesPerPlane({ width, height, tile }: WriteTarget): number {
  return Math.ceil(width / tile.width) * Math.ceil(height / tile.height);
}

export function tileNumber(target: WriteTarget, frame: number, { x, y, z }: Box): number {
  const { width, depth, tile } = target;
  const inPlane = (y / tile.height) * Math.ceil(width / tile.width) + x / tile.width;
  return (frame * depth + z) * tilesPerPlane(target) + inPlane;
}
