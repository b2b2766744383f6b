// How the work is shared between threads. None of this changes the result.
import { pixelCount, type Shape } from '../../core/raster/box.js';
import { bytesPerSample } from '../../core/raster/samples.js';
import { blockCounts, type Geometry } from '../../engine/merging/geometry.js';
import type { Source } from '../../io/read/source.js';

const STRIP_BYTES = 12 * 2 ** 20;
const TASKS_PER_THREAD = 6;

export function blockCount(image: Shape, geometry: Geometry): number {
  return blockCounts(image, geometry).reduce((product, count) => product * count);
}

/** How many frames are worked on at once. Several are, where one has too few blocks for the threads. */
export function frameLanes(source: Source, geometry: Geometry, threads: number): number {
  return Math.min(source.frames, Math.ceil(threads / blockCount(source, geometry)));
}

/** The blocks of one task. Each row of a window costs a read, so it pays to have several side by side. */
export function stripShape(source: Source, geometry: Geometry, threads: number): Shape {
  const { block } = geometry;
  const fitting = STRIP_BYTES / (pixelCount(block) * source.bands * bytesPerSample(source.type));
  const most = Math.max(1, Math.floor(Math.min(fitting, blockCount(source, geometry) / (TASKS_PER_THREAD * threads))));
  const [across] = blockCounts(source, geometry);
  return { ...block, width: block.width * Math.ceil(across / Math.ceil(across / most)) };
}
