// How a frame is divided into blocks, and what that takes in memory.
import { bitBytes, chunkCount, chunkShape } from '../../core/atoms/runs.js';
import { WALL_SIGMAS, wallMargin } from '../../core/find/cells.js';
import { WIDEST_SIGMA } from '../../core/find/estimate.js';
import { along, fieldBytes, type PerAxis, sidesOf } from '../../core/find/fields.js';
import { coarseGrid } from '../../core/find/ground.js';
import { objectMargins } from '../../core/find/objects.js';
import { type Guide, patchPlan } from '../../core/find/sample.js';
import { type Smoothing, sigmasOf } from '../../core/prepare/widths.js';
import { pixelCount, type Shape } from '../../core/raster/box.js';
import type { Connectivity } from '../../core/raster/grid.js';
import { bytesPerSample } from '../../core/raster/samples.js';
import type { Source } from '../../io/read/source.js';
import type { Need } from '../need.js';
import { BASIN_MARGIN } from './tasks.js';

export interface FindOptions {
  find: 'objects' | 'cells';
  /** Dark objects, or dark walls. */
  invert?: boolean;
  /** The mean area that is expected, in pixels. */
  size?: number;
  minArea?: number;
  /** In place of the smoothing that the image suggests. */
  smooth?: Smoothing;
  connectivity: Connectivity;
  /** The side of a block. It changes no result. */
  tile?: number;
}

/** The length of a step along x, y and z, where the finer of the first two is 1. */
export function pitchOf({ spacing, depth }: Source): PerAxis {
  if (!spacing) return [1, 1, 1];
  const unit = Math.min(spacing.x, spacing.y);
  const steps = [spacing.x, spacing.y, (depth > 1 && spacing.z) || unit];
  return steps.map((step) => (step / unit > 0 ? Math.min(1024, Math.max(0.25, step / unit)) : 1));
}

export function guideOf({ size, minArea, smooth }: FindOptions): Guide {
  return { size, minArea, sigmas: smooth === undefined ? undefined : sigmasOf(smooth) };
}

/** Whole chunks, and whole bins of the coarse frame. */
export function blockShape(source: Source, { tile }: FindOptions): Shape {
  const chunk = chunkShape(source).width;
  const { bin } = coarseGrid(source, pitchOf(source));
  const [width, height, depth] = [Math.max(chunk, bin[0]), Math.max(chunk, bin[1]), bin[2]].map((unit, axis) => {
    const side = Math.max(1, Math.round((tile ?? (source.depth > 1 ? [128, 128, 64][axis] : 1024)) / unit)) * unit;
    const whole = sidesOf(source)[axis];
    // A thin last block would cost its margins for little.
    return tile === undefined && whole <= 1.25 * side ? whole : Math.min(whole, side);
  });
  return { width, height, depth };
}

/** The most that a block is read with, whatever size of object is estimated. */
function widestWindow(source: Source, options: FindOptions): Shape {
  const pitch = pitchOf(source);
  const objects = options.find === 'objects';
  const sigmas = guideOf(options).sigmas ?? along(pitch, objects ? WIDEST_SIGMA : WALL_SIGMAS.most);
  const margins = objects
    ? Object.values(objectMargins({ pitch, sigmas, radius: Number.POSITIVE_INFINITY }, source))
    : [wallMargin(sigmas)];
  const [width, height, depth] = sidesOf(blockShape(source, options)).map((side, axis) =>
    Math.min(sidesOf(source)[axis], side + 2 * (BASIN_MARGIN + Math.max(...margins.map((margin) => margin[axis])))),
  );
  return { width, height, depth };
}

/** What a basin and a contact take at the peak, which comes while the blocks are joined. */
export const GRAPH_BYTES = { basin: 120, contact: 80 };

/** The graph of a frame that is full of small objects, or of noise at the least smoothing for cells. */
function graphBytes(source: Source, options: FindOptions): number {
  const pixels = pixelCount(source);
  const volume = source.depth > 1;
  if (options.find === 'objects') return (pixels / (volume ? 600 : 250)) * (GRAPH_BYTES.basin + GRAPH_BYTES.contact);
  const sigmas = guideOf(options).sigmas ?? along(pitchOf(source), WALL_SIGMAS.least);
  const basin = sigmas.slice(0, volume ? 3 : 2).reduce((area, sigma) => area * Math.max(2, 5.2 * sigma), 1);
  return (pixels / basin) * (GRAPH_BYTES.basin + (volume ? 8 : 3) * GRAPH_BYTES.contact);
}

/** What a frame takes besides its values: in each thread that works on it, and once. */
export function workBytes(source: Source, options: FindOptions): { lane: number; arena: number; once: number } {
  const window = widestWindow(source, options);
  const patches = patchPlan(source);
  const coarse = coarseGrid(source, pitchOf(source)).shape;
  const read = source.bands * bytesPerSample(source.type) + 1;
  const block = pixelCount(window) * (read + 4) + 5 * pixelCount(blockShape(source, options));
  const estimating = 32 * patches.count * pixelCount(patches.shape) + 40 * pixelCount(coarse);
  const arena = Math.max(
    fieldBytes(window, options.find === 'objects' ? 3 : 2),
    fieldBytes(patches.shape, 2),
    fieldBytes(coarse, 2),
  );
  const faces =
    source.depth > 1
      ? pixelCount(source) * sidesOf(blockShape(source, options)).reduce((sum, side) => sum + 8 / side, 0)
      : 0;
  const graph = graphBytes(source, options) + faces + 600 * chunkCount(source);
  return { lane: block + source.decodeBytes, arena, once: 12 * pixelCount(coarse) + Math.max(estimating, graph) };
}

export function findNeed(source: Source, options: FindOptions, threads: number): Need {
  const { lane, arena, once } = workBytes(source, options);
  const blocks = Math.ceil(pixelCount(source) / pixelCount(blockShape(source, options)));
  const lanes = Math.min(threads, blocks * source.frames);
  const graph = graphBytes(source, options);
  const marks = options.find === 'objects' ? pixelCount(source) : 0;
  // A frame of one block is the work of one thread, so several such go at once.
  const together = blocks === 1 ? lanes : 1;
  return {
    least: once + lane + (blocks === 1 ? marks + bitBytes(source) : 0),
    most: together * (once + marks) + lanes * lane,
    values: source.frames * (bitBytes(source) + graph / 8),
    arenas: Math.min(threads, blocks === 1 ? source.frames : threads) * arena,
  };
}
