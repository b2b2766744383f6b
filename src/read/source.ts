import type { Shape } from '../raster/box.js';
import type { Placement } from '../raster/placement.js';
import type { SampleType } from '../raster/samples.js';

export interface ReadOptions {
  /** Band numbers from 1, in the order wanted. All bands when absent. */
  bands?: number[];
  stack?: 'auto' | 'planes' | 'volume';
  /** Replaces the file's own nodata value; `none` ignores it. */
  nodata?: number | 'none';
}

/** An image file whose headers have been read. Plain data, so that any thread can read windows of it. */
export interface Source extends Shape, Placement {
  /** The file, or the folder of slices. */
  path: string;
  format: string;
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
}
