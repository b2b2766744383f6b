import type { Connectivity } from '../core/raster/grid.js';
import type { MapOptions } from '../io/result/meta.js';
import type { CutJob } from './cut/request.js';
import type { MapsContext } from './maps/frames.js';

/** What to make of each image. */
export interface ImageOptions extends Omit<MapOptions, 'connectivity'> {
  /** By default 4 for a plane and 6 for a volume. */
  connectivity?: Connectivity;
  cuts: CutJob[];
}

/** How to go about it. None of this changes a result. */
export interface ImageContext extends MapsContext {
  /** Lets a small image share its thread with others. */
  grouped?: boolean;
  /** Further fields for meta.json, as plain data. */
  remarks?: object;
}
