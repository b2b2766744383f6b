import type { Shape } from '../../core/raster/box.js';
import type { Placement } from '../../core/raster/placement.js';
import type { SampleType } from '../../core/raster/samples.js';
import type { Storage } from './storage.js';

export type { ReadOptions } from './options.js';

/** An image file whose headers have been read. Plain data, so that any thread can read windows of it. */
export interface Source extends Shape, Placement {
  /** The file, or the folder of slices. */
  path: string;
  format: string;
  /** How the samples are stored, in words. */
  layout: string;
  /** The type, and the number of bands, of the windows that are read. */
  type: SampleType;
  bands: number;
  frames: number;
  /** Whether a window can come with a mask. */
  maskable: boolean;
  /** The smallest box that decodes by itself: a tile, a strip, the whole of a PNG, one pixel of raw data. */
  grain: Shape;
  /** The memory that one read takes besides the window it returns. */
  decodeBytes: number;
  warnings: string[];
  /** By band, where the file says so: its name, and how a sample becomes a value (sample × scale + offset). */
  bandFacts?: { name?: string; scale?: number; offset?: number }[];
  /** The stored channel behind each band. */
  channels: number[];
  /** The stored channels in which 0 masks a pixel. */
  alphas: number[];
  /** The value in force, if the type can hold it. */
  nodata?: number;
  /** Whether the file has a mask beside its channels. */
  hasMask: boolean;
  /** Whether the samples are integers of over 32 bits, which are read as f64. */
  longIntegers: boolean;
  storage: Storage;
}

/** What a format's reader finds in the headers, before the caller's options apply. */
export interface Contents
  extends Omit<Source, 'bands' | 'maskable' | 'channels' | 'alphas' | 'hasMask' | 'longIntegers'>,
    Partial<Pick<Source, 'alphas' | 'hasMask' | 'longIntegers'>> {
  /** Alpha included. */
  channelCount: number;
}
