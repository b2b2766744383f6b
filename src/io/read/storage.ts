// Where a source's samples are. Each kind sees a pile of planes: plane = frame × depth + z, whatever `--stack` says.
import type { Samples } from '../../core/raster/samples.js';
import type { Encoding } from './encoding.js';
import type { ReadOptions } from './options.js';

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
  options: ReadOptions;
  /** The memory that the slice with the least random access takes to spill. */
  streamBytes: number;
}

/** Samples in (frame, band, z, y, x) order, and a mask in (frame, z, y, x) order. */
export interface MemoryStorage {
  kind: 'memory';
  data: Samples;
  mask?: Uint8Array;
}

export type Storage = MemoryStorage | RawStorage | TiffStorage | PictureStorage | SlicesStorage;
