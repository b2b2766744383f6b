import type { Connectivity, Metric } from '../core/raster/grid.js';
import type { Levels, Samples } from '../core/raster/samples.js';

/** An image or a volume in memory. */
export interface Raster {
  /** In (band, z, y, x) order: one whole band after another, not interleaved. */
  data: Samples | Uint8ClampedArray;
  width: number;
  height: number;
  /** Default 1. */
  depth?: number;
  /** Default 1. */
  bands?: number;
  /** A byte a pixel; 0 leaves the pixel out. So does NaN or ±Infinity in any band. */
  mask?: Uint8Array;
}

/** A value for every edge between neighbouring pixels; 0 for an edge that leaves the image or touches a masked pixel. */
export interface EdgeMap {
  /** In (direction, z, y, x) order, on a SharedArrayBuffer. */
  data: Levels;
  width: number;
  height: number;
  depth: number;
  /** The directions are right, down; then down-right, down-left for 8, or the next slice for 6. */
  connectivity: Connectivity;
  directions: number;
}

export interface ConstrainedConnectivityOptions {
  /** Default 4 for a plane and 6 for a volume. With 4 or 8, the slices of a volume are separate images. */
  connectivity?: Connectivity;
  /** How the differences of several bands combine. Default `linf`, their largest. */
  metric?: Metric;
  /** Default: one for each core. It never changes the result. */
  threads?: number;
  /** The side of the unit of work, from 8 up. It never changes the result. */
  tile?: number;
  signal?: AbortSignal;
  /** Called with the fraction done, which rises to 1. */
  onProgress?: (fraction: number) => void;
}

export interface UltrametricWatersheds {
  /** The least α at which an edge's ends lie in one α-component. */
  w1: EdgeMap;
  /** The range of that component. */
  w2: EdgeMap;
}
