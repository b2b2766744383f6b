// Where a source's samples are. Each kind sees a pile of planes: plane = frame × depth + z, whatever `--stack` says.
import type { Box } from '../../core/raster/box.js';
import type { Samples } from '../../core/raster/samples.js';
import type { Encoding } from './encoding.js';
import type { Codestream } from './jpeg2000/codestream.js';
import type { ReadOptions } from './options.js';
import type { Source } from './source.js';

/** Uncompressed samples at regular steps. */
export interface RawStorage {
  kind: 'raw';
  file: string;
  encoding: Encoding;
  /** The place of the first sample, in bytes. */
  offset: number;
  /** In samples; negative where an axis is mirrored. */
  steps: { frame: number; z: number; channel: number; y: number; x: number };
  /** The planes that one step along `frame` spans. */
  depth: number;
  /** A byte a pixel, 0 where masked. */
  mask?: RawStorage;
}

export interface TiffStorage {
  kind: 'tiff';
  /**
   * Two numbers for each page, in (plane, channel) order: where its directory is, and where its mask's is, or 0. The
   * directories themselves are read again on demand. In shared memory when it is long.
   */
  directories: Float64Array;
  /** The pages that make up a plane, and the samples a pixel in each. */
  pagesPerPlane: number;
  samples: number;
  /**
   * For a stack with one directory, whose pages follow each other uncompressed: `directories` then holds each page's
   * number in place of its directory.
   */
  onlyDirectory?: number;
  /** What every page must look like, so that a file that has changed since is not misread. */
  signature: string;
  /** The samples of a pixel whose top bit is to be flipped. */
  flipped: number[];
  /** The value of tiles that the file leaves out. */
  blank: number;
  /** The memory of a scan from the top down, which is in the middle of a chunk of every band at once. */
  streamBytes: number;
}

/** A PNG, JPEG, WebP or GIF. */
export interface PictureStorage {
  kind: 'picture';
  /** The colour space in which sharp leaves the samples alone, and the channels it then gives. */
  space: string;
  channels: number;
  /** As in EXIF, from 1 to 8. */
  orientation: number;
  /** Whether GDAL gives other samples than we do, as for a palette. */
  converted: boolean;
  /** For an animation: the frames that are decoded together, and what tells this reading of the file from any other. */
  run?: { frames: number; token: string };
  /** The memory that the decoder holds even when it streams. */
  streamBytes: number;
}

export interface SlicesStorage {
  kind: 'slices';
  /** The file names, run together as UTF-8; `starts` has where each begins, and then the end. */
  names: Uint8Array;
  starts: Uint32Array;
  /** The names are in (plane, band) order. */
  filesPerPlane: number;
  options: ReadOptions;
  /** The memory that the slice with the least random access takes to spill. */
  streamBytes: number;
  /** Whether a slice is spilled in whole grains. */
  wholeGrains: boolean;
}

export interface Jpeg2000Storage {
  kind: 'jpeg2000';
  codestream: Codestream;
}

export interface ZarrStorage {
  kind: 'zarr';
  /** The array's path in the store. */
  array: string;
  /** A letter out of TCZYX for each of its axes. */
  axes: string;
  shape: number[];
  chunks: number[];
  encoding: Encoding;
  /** How many chunks are fetched at once. */
  lanes: number;
  /** What tells this reading of the store from any other. */
  token: string;
}

/** A rectangle of another file, and the channels that it goes into. */
export interface Piece {
  /** Its place among the mosaic's files. */
  file: number;
  /** Where it lies in the mosaic, and where its corner is in the file. */
  box: Omit<Box, 'z' | 'depth'>;
  from: { x: number; y: number };
  /** The file's channel, or its mask as 0 and 255; the mosaic's channel; and a value to put in place of every sample. */
  channels: { from: number | 'mask'; to: number; constant?: number }[];
  /** Where the piece has this value, or with `masked` where its file is masked, what lies below shows. */
  transparent?: number;
  masked?: boolean;
}

/** Other files on one grid, side by side or as bands. Later pieces cover earlier ones. */
export interface MosaicStorage {
  kind: 'mosaic';
  /** Of many files only the paths are kept, and a header is read again with its pixels. */
  files: (Source | string)[];
  pieces: Piece[];
  /** By channel: the value where there is no piece. */
  background: number[];
  /** The files whose own masks mask the mosaic. Each covers all of it. */
  maskedBy: number[];
  /** Whether some file decodes only in whole grains, even from the top down. */
  wholeGrains: boolean;
  streamBytes: number;
}

/** Samples in (frame, band, z, y, x) order, and a mask in (frame, z, y, x) order. */
export interface MemoryStorage {
  kind: 'memory';
  data: Samples;
  mask?: Uint8Array;
}

export type Storage =
  | MemoryStorage
  | RawStorage
  | TiffStorage
  | PictureStorage
  | SlicesStorage
  | Jpeg2000Storage
  | ZarrStorage
  | MosaicStorage;
