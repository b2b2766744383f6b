// Samples in memory as a source, so that a stage need not care where its input lies.
import { type Box, pixelCount, type Shape, wholeBox } from '../../core/raster/box.js';
import type { Placement } from '../../core/raster/placement.js';
import { type Samples, type SampleType, sampleTypeOf } from '../../core/raster/samples.js';
import { cropWindow, type Window } from '../../core/raster/window.js';
import type { Source } from './source.js';
import type { MemoryStorage, Storage } from './storage.js';

/** What a source of our own making needs to say about itself. */
export interface RasterSpec extends Shape, Placement {
  path: string;
  type: SampleType;
  bands: number;
  frames: number;
}

/** A source whose samples can be read in any box at no extra cost, and are all data. */
export function plainSource(described: RasterSpec, storage: Storage): Source {
  const { path, width, height, depth, type, bands, frames, georeference, spacing } = described;
  return {
    ...{ path, width, height, depth, type, bands, frames, georeference, spacing, storage },
    format: 'raster',
    layout: 'planar samples',
    maskable: false,
    grain: { width: 1, height: 1, depth: 1 },
    decodeBytes: 0,
    warnings: [],
    channelCount: bands,
    channels: Array.from({ length: bands }, (_, band) => band),
    alphas: [],
    hasMask: false,
    longIntegers: false,
  };
}

/** `data` is in (frame, band, z, y, x) order, and `mask` in (frame, z, y, x) order. */
export function memorySource(described: Omit<RasterSpec, 'type'>, data: Samples, mask?: Uint8Array): Source {
  const source = plainSource({ ...described, type: sampleTypeOf(data) }, { kind: 'memory', data, mask });
  return { ...source, maskable: mask !== undefined, hasMask: mask !== undefined };
}

/** A view of one whole frame. */
export function frameInMemory(source: Source, { data, mask }: MemoryStorage, frame: number): Window {
  const { bands } = source;
  const pixels = pixelCount(source);
  const window = {
    box: wholeBox(source),
    bands,
    data: data.subarray(frame * bands * pixels, (frame + 1) * bands * pixels),
  };
  return mask ? { ...window, mask: mask.subarray(frame * pixels, (frame + 1) * pixels) } : window;
}

export function readMemory(source: Source, storage: MemoryStorage, frame: number, box: Box): Window {
  const { mask, ...window } = cropWindow(frameInMemory(source, storage, frame), box);
  return mask?.includes(0) ? { ...window, mask } : window;
}
