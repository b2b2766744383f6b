import type { Shape } from '../../core/raster/box.js';
import type { Placement } from '../../core/raster/placement.js';
import type { SampleType } from '../../core/raster/samples.js';
import type { Storage } from './storage.js';
import type { Remote } from './store/store.js';

export type { ReadOptions } from './options.js';

/** What a file says about a band. A sample stands for the value sample × scale + offset. */
export interface BandFacts {
  name?: string;
  scale?: number;
  offset?: number;
  /** A sample of this value measures nothing, even in a pixel that is not masked. */
  nodata?: number;
}

export interface NodataRule {
  /** The stored channels that are compared, each with its value. NaN stands for none. */
  channels: number[];
  values: number[];
  /** How many of them must equal their value to mask a pixel. With `together`, all, and one alone means nothing. */
  in: 'all' | 'any' | 'together';
}

/** An image file whose headers have been read. Plain data, so that any thread can read windows of it. */
export interface Source extends Shape, Placement {
  /** The file, the folder, or the URL without its query. */
  path: string;
  remote?: Remote;
  format: string;
  /** How the samples are stored, in words. */
  layout: string;
  /** What decided which axes are frames, slices and bands, in words. Absent where there was nothing to decide. */
  axesFrom?: string;
  /** In a file of several images: which this is, from 1, and how many there are. */
  series?: { number: number; count: number };
  /** The files beside it that have a say in how it is read. */
  sidecars?: string[];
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
  /** From the headers. `warningsOf` adds those that the pixels give rise to. */
  warnings: string[];
  /** See warnings.ts. */
  noticed?: Uint8Array;
  bandFacts?: BandFacts[];
  /** How many channels the file stores, alpha included. */
  channelCount: number;
  /** The stored channel behind each band. */
  channels: number[];
  /** The stored channels in which 0 masks a pixel. */
  alphas: number[];
  /** Whether the writer may have marked a band as alpha unasked, as GDAL does with the fourth of four. */
  doubtfulAlpha?: boolean;
  nodata?: NodataRule;
  /** Whether the file has a mask beside its channels. */
  hasMask: boolean;
  /** Other images whose zeros mask this one: a sidecar, and the caller's. Their planes repeat if they have fewer. */
  masks?: Source[];
  /** Whether the samples are integers of over 32 bits, which are read as f64. */
  longIntegers: boolean;
  storage: Storage;
}

type Derived = 'bands' | 'maskable' | 'channels' | 'bandFacts' | 'nodata' | 'noticed';
type Defaulted = 'alphas' | 'hasMask' | 'longIntegers';

/** What a format's reader finds in the headers, before the caller's options apply. */
export interface Contents extends Omit<Source, Derived | Defaulted>, Partial<Pick<Source, Defaulted>> {
  /** By stored channel. */
  facts?: BandFacts[];
  /** By stored channel: values that mask a pixel only together. They take the place of each channel's own nodata. */
  nodataValues?: number[];
}
