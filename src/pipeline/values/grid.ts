import type { Shape } from '../../core/raster/box.js';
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
