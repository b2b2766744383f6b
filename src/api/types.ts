import type { ImageReport } from '../batch/report.js';
import type { Edit } from '../core/atoms/edits.js';
import type { Connectivity, Metric } from '../core/raster/grid.js';
import type { Levels, Samples, SampleType } from '../core/raster/samples.js';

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
  /** In (direction, z, y, x) order. From `constrainedConnectivity` in Node, it lies on a SharedArrayBuffer. */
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

/** Pixels with their channels side by side. Of two or four channels the last is alpha, and 0 there masks a pixel. */
interface InterleavedRaster {
  data: Samples | Uint8ClampedArray;
  width: number;
  height: number;
  /** It may be left out for a canvas's ImageData, which has 4. */
  channels?: number;
}

/** What sharp's `raw().toBuffer({ resolveWithObject: true })` gives. */
interface SharpRaster {
  data: Uint8Array;
  info: { width: number; height: number; channels: number };
}

/** An image in memory, in any of the forms that are taken as they are. */
export type Pixels = Raster | InterleavedRaster | SharpRaster;

/** What every value shows of itself. Its content lies in memory or in files, and `read` gives it. */
interface Value {
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  readonly frames: number;
  /** What the call that made it had to say. */
  readonly warnings: readonly string[];
}

export interface Image extends Value {
  readonly kind: 'image';
  readonly bands: number;
  readonly type: SampleType;
}

export interface Hierarchy extends Value {
  readonly kind: 'hierarchy';
  readonly map: MapName;
}

export interface Regions extends Value {
  readonly kind: 'regions';
  /** Over all frames, and in each. */
  readonly count: number;
  readonly counts: readonly number[];
}

/** One region's measurements, by the table's columns. */
export interface Row extends Record<'label' | 'pixels' | `${'x' | 'y'}_${'min' | 'max' | 'centroid'}`, number> {
  /** Null where the band is nodata all over the region. */
  [statistic: `band${number}_${'min' | 'max' | 'mean' | 'std'}`]: number | null;
  [column: string]: number | string | boolean | null;
}

export type MapName = 'merge' | 'w1' | 'w2' | 'area' | 'volume' | 'dynamics' | 'w2-area' | 'strong' | 'ultrametric';

interface Following {
  /** The call rejects with the signal's reason, once the work in hand is done. */
  signal?: AbortSignal;
  /** Called with the fraction done, which rises to 1. */
  onProgress?: (fraction: number) => void;
  onWarning?: (message: string) => void;
}

/** How to go about a call. None of this changes a result. */
export interface WorkOptions extends Following {
  /** Default: one for each core. */
  threads?: number;
  /** The most that the call may hold, in bytes or as `'1G'`. Default: half of the machine's. */
  memory?: number | string;
  /** The folder for values that do not fit in memory. Default: the system's temporary folder. */
  scratch?: string;
}

export interface OpenOptions {
  /** From 1, in the order wanted. */
  bands?: number[];
  stack?: 'auto' | 'planes' | 'volume' | 'bands';
  /** Such as `'ZCYX'`. */
  axes?: string;
  /** From 1. */
  series?: number;
  nodata?: number | 'none';
  nodataIn?: 'all' | 'any';
  /** A file that is 0 where pixels are to be left out. */
  mask?: string;
}

export interface OpenResultOptions {
  /** Default `merge` in a result of `segment`, and otherwise `w2`. */
  map?: MapName;
  /** The source image, if it has moved. */
  source?: string;
}

interface Computing {
  find?: 'regions' | 'objects' | 'cells';
  invert?: boolean;
  /** How fine the atoms of `merge` are, in pixels. */
  grain?: number;
  connectivity?: Connectivity;
  metric?: Metric;
  colour?: 'grey' | 'lab';
  /** A Gaussian's standard deviation in pixels, or one each for z, y and x. */
  smooth?: number | number[];
  tile?: number;
}

export interface HierarchyOptions extends Computing, WorkOptions {
  /** Default `merge`. */
  map?: MapName;
  /** Your own boundary probabilities, or a file of edge weights. */
  weights?: string | Image | Pixels;
  /** Guides for objects and cells, in pixels: their usual area, and their least. */
  size?: number;
  minArea?: number;
}

interface Cutting {
  regions?: number;
  /** The mean area of a region, in pixels. */
  size?: number;
  level?: number;
  alpha?: number;
  omega?: number;
  minArea?: number;
  /** Whether each region takes its marker's number as its label. */
  markerLabels?: boolean;
}

export interface CutOptions extends Cutting, WorkOptions {
  /** A file of markers or of points, an image of markers, or points in pixels. */
  markers?: string | Image | Pixels | { x: number; y: number; z?: number }[];
  /** Splits and joins that follow the cut, each of the region under a pixel: a file that the viewer saved, or a list. */
  edits?: string | Edit[];
}

export interface MeasureOptions extends WorkOptions {
  /** The bands to measure, from 1. */
  measure?: number[] | 'all';
}

export type SaveFiles = Partial<Record<'labels' | 'mean' | 'contours' | 'table' | 'polygons' | 'linkage', string>>;

interface Outputting extends Pick<MeasureOptions, 'measure'> {
  /** How far, in pixels, an outline may stray from the sides of the pixels. */
  simplify?: number;
  labelType?: 'u16' | 'u32';
}

export interface SaveOptions extends Outputting, WorkOptions {
  /** What pictures show and tables measure. Default: the image that was segmented. */
  image?: Image | Pixels;
  compression?: 'deflate' | 'none';
}

/** A box of one frame; by default all of the first. Everything counts from 0. */
export interface ReadOptions extends WorkOptions {
  frame?: number;
  x?: number;
  y?: number;
  z?: number;
  width?: number;
  height?: number;
  depth?: number;
}

/** What a job file holds, with its keys in camel case. Paths start at the current folder. */
export interface JobDescription {
  inputs: string | string[];
  output: string;
  options?: Omit<OpenOptions, 'series'> &
    Computing & {
      series?: number | 'all';
      weights?: string;
      emit?: (MapName | 'gradient' | 'range' | 'tree' | 'preview')[];
      format?: 'tiff' | 'npy' | 'zarr';
      compression?: 'deflate' | 'none';
      gather?: boolean;
      backend?: 'auto' | 'cpu' | 'gpu';
      threads?: number;
      memory?: number | string;
      force?: boolean;
      shard?: string;
      settle?: number;
    };
  cuts?: (Cutting &
    Outputting & {
      name?: string;
      map?: MapName;
      markers?: string;
      edits?: string;
      outputs?: (keyof SaveFiles)[];
      vector?: 'geojson' | 'gpkg';
    })[];
}

export interface RunJobOptions extends Following {
  /** Called for each image that has been computed, or has failed. */
  onImage?: (image: ImageReport) => void;
}
