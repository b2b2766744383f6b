// The memory that the `merge` hierarchy takes.
import { bitBytes } from '../../core/atoms/runs.js';
import { pixelCount, type Shape } from '../../core/raster/box.js';
import { bytesPerSample } from '../../core/raster/samples.js';
import { MOST_PLANES } from '../../engine/merging/features.js';
import type { Geometry } from '../../engine/merging/geometry.js';
import type { Source } from '../../io/read/source.js';
import { spillBytes } from '../../io/read/spill.js';
import { MIB } from '../../runtime/memory.js';
import type { Need } from '../need.js';
import { hasRandomAccess, pieceOf } from './input.js';
import { type MergeOptions, settingsOf } from './settings.js';

export function blockCount({ width, height, depth }: Shape, { block }: Geometry): number {
  return Math.ceil(width / block.width) * Math.ceil(height / block.height) * Math.ceil(depth / block.depth);
}

/** How many frames are worked on at once. Several are, where one has too few blocks for the threads. */
export function frameLanes(source: Source, geometry: Geometry, threads: number): number {
  return Math.min(source.frames, Math.ceil(threads / blockCount(source, geometry)));
}

function windowPixels({ width, height, depth }: Shape, { block, margins: [x, y, z] }: Geometry): number {
  return (
    Math.min(width, block.width + 2 * x) * Math.min(height, block.height + 2 * y) * Math.min(depth, block.depth + 2 * z)
  );
}

export function mergeNeed(source: Source, options: MergeOptions, threads: number): Need {
  const { geometry, colour } = settingsOf(source, options);
  const pixels = pixelCount(source);
  const volume = source.depth > 1;
  const lanes = frameLanes(source, geometry, threads);
  const busy = Math.min(threads, lanes * blockCount(source, geometry));
  const window = windowPixels(source, geometry);
  const pixelBytes = source.bands * bytesPerSample(source.type) + +source.maskable;
  const arena = 2 * MIB + window * (2 * Math.min(MOST_PLANES, source.bands) + (volume ? 40 : 34));
  const reading = window * (pixelBytes + (colour ? 12 : 0));
  const atoms = pixels / (1.5 * geometry.grain + 3);
  const graph = lanes * atoms * (volume ? 1000 : 560);
  const direct = hasRandomAccess(source);
  const working = graph + busy * (reading + (direct ? source.decodeBytes : 0));
  const piece = pixelCount(pieceOf(source));
  const decoding = Math.min(threads, lanes * Math.ceil(pixels / piece)) * (source.decodeBytes + piece * pixelBytes);
  return {
    least: Math.max(working, direct ? 0 : spillBytes(source)),
    most: working + (direct ? 0 : lanes * pixels * pixelBytes + decoding),
    values: source.frames * (bitBytes(source) + atoms * (volume ? 120 : 32)),
    arenas: busy * arena,
  };
}
