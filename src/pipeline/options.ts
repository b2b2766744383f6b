import type { GradientStage } from '../core/raster/gradient-stage.js';
import type { Connectivity } from '../core/raster/grid.js';
import type { MapOptions } from '../io/result/meta.js';
import type { WorkContext } from '../runtime/context.js';
import type { CutJob } from './cut/request.js';

/** What to make of each image. */
export interface ImageOptions extends Omit<MapOptions, 'connectivity'> {
  /** By default 4 for a plane and 6 for a volume. */
  connectivity?: Connectivity;
  cuts: CutJob[];
}

/** How to go about it. None of this changes a result. */
export interface ImageContext extends WorkContext {
  /** The part of `--memory` that is not for images, which a refusal adds to its figure. */
  overhead: number;
  /** Lets a small image share its thread with others. */
  grouped?: boolean;
  tile?: number;
  /** Computes the gradients in place of the workers. */
  stage?: GradientStage;
  /** Further fields for meta.json, as plain data. */
  remarks?: object;
}
