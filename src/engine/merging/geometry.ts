// The sizes that the definition depends on. They follow from the image and the options, never from the machine.
import { type Box, intersect, pixelCount, type Shape, wholeBox } from '../../core/raster/box.js';
import type { Spacing } from '../../core/raster/placement.js';

/** Triples are in the order x, y, z. */
export interface Geometry {
  /** Whether regions span slices. */
  volume: boolean;
  grain: number;
  block: Shape;
  /** How far a block's window reaches beyond it. */
  margins: number[];
  /** The smoothing's weights at distances of 1, 2 and so on, in units of 2⁻¹⁵. */
  taps: Int16Array[];
  /** The length that an edge adds to a border: the area of that side of a voxel, as a small whole number. */
  weights: number[];
  /** Whether gradients and basins cross slices. They do not where slices are far apart. */
  throughSlices: boolean;
}

/** The usual smoothing, in pixels of the finest axis. Volumes are noisier, and noise finds more paths in them. */
const SIGMAS = { plane: 0.7, volume: 1.2 };
/** The weight of the largest side of a voxel that is no cube. */
const HEAVIEST = 16;

/** A larger image shows the same things in more pixels. Past 100 million, atoms grow in number only as their root. */
function usualGrain(image: Shape): number {
  const pixels = pixelCount(image);
  const small = Math.min(32, Math.max(2, Math.sqrt(pixels) / 12));
  return Math.round(Math.max(small, Math.cbrt(pixels) / 3.5, Math.sqrt(pixels) / (image.depth > 1 ? 60 : 75)));
}

function gaussianTaps(sigma: number): Int16Array {
  const bell = Array.from({ length: Math.ceil(2.5 * sigma) }, (_, tap) => Math.exp(-0.5 * ((tap + 1) / sigma) ** 2));
  const total = bell.reduce((sum, weight) => sum + 2 * weight, 1);
  return Int16Array.from(bell, (weight) => Math.round((32768 * weight) / total)).filter((weight) => weight > 0);
}

/** The distance between neighbours along each axis, where the least is 1. */
function stepsOf(spacing?: Spacing): number[] {
  const steps = spacing?.z ? [spacing.x, spacing.y, spacing.z].map(Math.abs) : [];
  const least = Math.min(...steps);
  return least > 0 && Number.isFinite(least) ? steps.map((step) => step / least) : [1, 1, 1];
}

interface Choices {
  grain?: number;
  /** In pixels. */
  sigmas?: number[];
  /** Whether the slices of a volume are images by themselves, as they are without 6-connectivity. */
  separateSlices?: boolean;
}

export function geometryOf(
  image: Shape & { spacing?: Spacing },
  { grain = usualGrain(image), sigmas, separateSlices }: Choices = {},
): Geometry {
  const volume = image.depth > 1 && !separateSlices;
  const steps = stepsOf(volume ? image.spacing : undefined);
  const sigma = volume ? SIGMAS.volume : SIGMAS.plane;
  const taps = steps.map((step, axis) => gaussianTaps(axis === 2 && !volume ? 0 : (sigmas?.[axis] ?? sigma / step)));
  // Over two atoms across in a plane. In a volume that would cost too much.
  const reach = Math.ceil(volume ? Math.min(24, 2 + 1.5 * Math.cbrt(grain)) : Math.min(128, 4 + 3 * Math.sqrt(grain)));
  const side = reach > 48 ? 1024 : 512;
  const even = steps.every((step) => step === 1);
  return {
    volume,
    grain,
    block: volume ? { width: 128, height: 128, depth: 64 } : { width: side, height: side, depth: 1 },
    margins: taps.map(({ length }, axis) => (axis === 2 && !volume ? 0 : reach + length)),
    taps,
    weights: steps.map((step) => (even ? 1 : Math.max(1, Math.round(HEAVIEST / step)))),
    throughSlices: volume && steps[2] < 2,
  };
}

export function windowOf(block: Box, { margins: [x, y, z] }: Geometry, image: Shape): Box {
  const corner = { x: block.x - x, y: block.y - y, z: block.z - z };
  const sides = { width: block.width + 2 * x, height: block.height + 2 * y, depth: block.depth + 2 * z };
  return intersect({ ...corner, ...sides }, wholeBox(image));
}

/** How many blocks there are along each axis. */
export function blockCounts({ width, height, depth }: Shape, { block }: Geometry): number[] {
  return [width / block.width, height / block.height, depth / block.depth].map(Math.ceil);
}

/** Blocks are numbered in raster order. This is the number of the one that starts where the box does. */
export function blockNumber(image: Shape, geometry: Geometry, { x, y, z }: Box): number {
  const [across, down] = blockCounts(image, geometry);
  const { width, height, depth } = geometry.block;
  return ((z / depth) * down + y / height) * across + x / width;
}
