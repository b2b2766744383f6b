import type { Shape } from '../../core/raster/box.js';
import type { Connectivity, Metric } from '../../core/raster/grid.js';
import type { Placement } from '../../core/raster/placement.js';
import type { SampleType } from '../../core/raster/samples.js';
import type { SourceRecord } from '../read/record.js';
import type { ReadOptions } from '../read/source.js';

export const FORMAT_VERSION = 1;

/** A raster in a result folder. */
export interface StoredMap {
  file: string;
  /** An edge map has a band per direction; `range` and `mask` have one value a pixel. */
  kind: 'edges' | 'pixels';
  type: SampleType;
  /** As NumPy sees it: ([frames,] [directions,] [depth,] height, width). */
  shape: number[];
}

/** What is done to the samples before any gradient is taken. */
export interface Preparation {
  colour?: 'grey' | 'lab';
  /** The Gaussian's standard deviation in pixels: one for all axes, or one for each, with x last. */
  smooth?: number | number[];
}

/** How atoms and their tree are made. */
export interface Segmenting {
  find: 'regions' | 'objects' | 'cells';
  invert?: boolean;
  grain?: number;
  /** Guides for objects and cells, in pixels. */
  size?: number;
  minArea?: number;
}

/** The options that decide the values in a result. */
export interface MapOptions extends ReadOptions, Preparation {
  emit: string[];
  format: 'tiff' | 'npy' | 'zarr';
  compression: 'deflate' | 'none';
  connectivity: Connectivity;
  metric: Metric;
  /** The user's own edge weights or boundary probabilities. */
  weights?: string;
  /** Present in a result of `segment`. */
  segment?: Segmenting;
}

/** The content of meta.json. Only `execution` differs between two runs on one source with the same options. */
export interface Meta extends Placement {
  formatVersion: number;
  /** With the file's own samples, which older results lack. */
  source: SourceRecord & { type?: SampleType; bands?: number };
  /** The pixels that were segmented: after the choice of bands and any preparation. */
  image: Shape & { frames: number; bands: number; type: SampleType };
  options: MapOptions;
  /** By name: w1, w2, gradient, range, mask (only when a pixel is masked; 0 masked, 1 valid), and other hierarchies. */
  maps: Record<string, StoredMap>;
  /** The hierarchy `merge` as atoms and their tree, and whether a pixel may be masked. */
  atoms?: { file: string; masked: boolean };
  /** The regions in each frame of the first cut. */
  regions?: number[];
  /** Every file in the folder besides meta.json, with its size in bytes. */
  files: Record<string, number>;
  /** Of the files that were too small to flush to the disk. */
  checksums?: Record<string, number>;
  warnings: string[];
  /** From `run`: the cuts that it made, as they were asked for. */
  cuts?: object[];
  /** From `run`: a digest of the options and of the input files' sizes and times, which tells a rerun what is new. */
  fingerprint?: string;
  execution: {
    /** Where the gradients were really computed. */
    backend: 'cpu' | 'gpu' | 'mixed';
    device?: { name: string; api: string; software: boolean };
    blocks: { cpu: number; gpu: number };
    /** Why blocks that were offered to the device ran on the CPU. */
    declined?: string[];
    threads: number;
    streamed: boolean;
    /** Wall-clock seconds by step, and `total`. */
    timings: Record<string, number>;
  };
}
