import { InputError } from '../../core/errors.js';
import { MAX_VERTICES } from '../../core/graph/topology.js';
import { pixelCount, type Shape } from '../../core/raster/box.js';
import type { Connectivity } from '../../core/raster/grid.js';
import type { Placement } from '../../core/raster/placement.js';

/** The pixels that a value is about, and where they lie. */
export interface Grid extends Shape, Placement {
  /** The image or the result, for messages. */
  path: string;
  frames: number;
  connectivity: Connectivity;
}

export function gridOf(image: Omit<Grid, 'connectivity'>, connectivity: Connectivity): Grid {
  const { path, width, height, depth, frames, georeference, spacing } = image;
  return { path, width, height, depth, frames, georeference, spacing, connectivity };
}

export function describeGrid({ width, height, depth, frames }: Shape & { frames: number }): string {
  return [width, height, ...(depth > 1 ? [depth] : [])].join('×') + (frames > 1 ? ` in ${frames} frames` : '');
}

/** For the stages that hold a whole frame, whose trees are numbered in 31 bits. */
export function checkFrameSize(grid: Grid, work: string): void {
  if (pixelCount(grid) > MAX_VERTICES)
    throw new InputError(
      `${grid.path}: ${work} takes at most ${MAX_VERTICES} pixels a frame, but there are ${pixelCount(grid)}; crop the image, or use "ultrashed segment"`,
    );
}
