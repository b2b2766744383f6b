import type { Shape } from '../../core/raster/box.js';
import type { Placement } from '../../core/raster/placement.js';
import type { SampleType } from '../../core/raster/samples.js';

/** Everything about a raster file but its samples. */
export interface RasterLayout extends Shape, Placement {
  type: SampleType;
  frames: number;
  bands: number;
  bandNames?: string[];
  nodata?: number;
  /** Tells other programs how to show the samples. A picture is RGB or RGBA, of u8. Anything else is a measurement. */
  content?: 'labels' | 'picture';
}

const SLAB_BYTES = 2 ** 21;

/** A written window starts on a multiple of this, and ends on one or at the image's edge. */
export function writeGrain({ depth }: Shape): Shape {
  const side = depth > 1 ? 128 : 256;
  return { width: side, height: side, depth: 1 };
}

/** The part of a grid to handle at once: whole slices or, in steps of `rowStep`, whole rows. It is one stretch of a band. */
export function slabShape({ width, height, depth }: Shape, pixelBytes: number, rowStep: number): Shape {
  const rows = SLAB_BYTES / (width * pixelBytes);
  const slices = Math.max(1, Math.floor(rows / height));
  return { width, height: Math.min(height, Math.ceil(rows / rowStep) * rowStep), depth: Math.min(depth, slices) };
}

/** ([frames,] [bands,] [depth,] height, width): an optional axis exists only when it is longer than 1. */
export function numpyShape({ frames, bands, depth, height, width }: RasterLayout): number[] {
  return [...[frames, bands, depth].filter((length) => length > 1), height, width];
}

/** Whether the raster is more than a single plane of one or several bands. */
export function isStack({ frames, depth }: Pick<RasterLayout, 'frames' | 'depth'>): boolean {
  return frames > 1 || depth > 1;
}
