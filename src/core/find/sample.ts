// A few patches of a frame, and the measurements on them from which objects and walls get their sizes and thresholds.
import { type Box, gridBoxes, pixelCount, type Shape, wholeBox } from '../raster/box.js';
import { Fields, type PerAxis, sidesOf } from './fields.js';
import { type Coarse, type Patch, subtractGround } from './ground.js';
import { otsu, quantile, sortedSample } from './statistics.js';

export interface Sample {
  patches: Patch[];
  /** Of the whole frame. */
  means: Coarse;
  /** The length of a step along each axis, where the finer of x and y is 1. */
  pitch: PerAxis;
  /** The step between stored values: 1 for integers, and 0 for floats. */
  quantum: number;
}

/** What the user says of the things sought. */
export interface Guide {
  /** The mean area, in pixels. */
  size?: number;
  minArea?: number;
  sigmas?: PerAxis;
}

/** The shape of a patch, and how many are taken. A small frame is taken whole. */
export function patchPlan(image: Shape): { shape: Shape; count: number } {
  const pixels = pixelCount(image);
  if (pixels <= (image.depth > 1 ? 2 ** 21 : 2 ** 19)) return { shape: wholeBox(image), count: 1 };
  const [side, slices] = image.depth > 1 ? [160, 48] : [384, 1];
  const [width, height, depth] = [
    Math.min(image.width, side),
    Math.min(image.height, side),
    Math.min(image.depth, slices),
  ];
  const count = Math.min(image.depth > 1 ? 3 : 8, Math.max(3, Math.floor(pixels / 2 ** 20)));
  return { shape: { width, height, depth }, count };
}

/** The sum of the squared steps between the bins under a box. */
function detailIn({ shape, bin, values }: Coarse, box: Box): number {
  const [from, to] = [Math.floor(box.x / bin[0]), Math.floor((box.x + box.width) / bin[0])];
  let sum = 0;
  for (let z = Math.floor(box.z / bin[2]); z * bin[2] < box.z + box.depth; z++)
    for (let y = Math.floor(box.y / bin[1]); y * bin[1] < box.y + box.height; y++)
      for (let x = from + 1, row = (z * shape.height + y) * shape.width; x < to; x++)
        sum += (values[row + x] - values[row + x - 1]) ** 2 || 0;
  return sum;
}

/** Spreads the patches over the frame in proportion to its detail, so that the empty glass of a slide gets none. */
export function choosePatches(image: Shape, means: Coarse): Box[] {
  const { shape, count } = patchPlan(image);
  const boxes = Array.from(gridBoxes(image, shape), ({ x, y, z }) => ({
    ...shape,
    x: Math.min(x, image.width - shape.width),
    y: Math.min(y, image.height - shape.height),
    z: Math.min(z, image.depth - shape.depth),
  }));
  if (boxes.length <= count) return boxes;
  const details = boxes.map((box) => Math.sqrt(detailIn(means, box)));
  const ordinary = quantile(Float32Array.from(details).sort(), 0.25);
  const weights = details.map((detail) => Math.max(0, detail - ordinary) ** 2);
  const total = weights.reduce((sum, weight) => sum + weight);
  if (!(total > 0)) return boxes.slice(0, count);
  let passed = 0;
  return boxes.filter((_, index) => {
    const before = Math.round((count * passed) / total);
    passed += weights[index];
    return Math.round((count * passed) / total) > before;
  });
}

/** A patch less its ground, without hot pixels, and smoothed. It lies in the first of two or more fields. */
export function flatten(fields: Fields, patch: Patch, ground: Coarse, sigmas: PerAxis, share = 1): Float32Array {
  const [to, raw] = fields.all;
  subtractGround(fields, patch, ground, share);
  fields.despeckle(raw, to);
  fields.blur(to, to, sigmas);
  return to;
}

function binarise(values: Float32Array, level: number, low: number, high: number, to: Float32Array): void {
  for (let i = 0; i < values.length; i++) to[i] = values[i] > level ? high : low;
}

/** The patches of a sample, flattened and laid end to end. */
export class Heights {
  readonly values: Float32Array;
  /** Of some valid pixels. */
  readonly sorted: Float32Array;
  private readonly shape: Shape;

  constructor(
    private readonly sample: Sample,
    ground: Coarse,
    readonly sigmas: PerAxis,
  ) {
    const { patches } = sample;
    this.shape = patches[0].box;
    const size = pixelCount(this.shape);
    this.values = new Float32Array(patches.length * size);
    for (const [index, patch] of patches.entries())
      this.values.set(flatten(new Fields(this.shape, 2), patch, ground, sigmas), index * size);
    this.sorted = sortedSample(this.values.length, (i) => (this.isValid(i) ? this.values[i] : Number.NaN));
  }

  /** Otsu's threshold of the values between two bounds. Those beyond count as the bounds. */
  threshold(low: number, high = this.highest()): number {
    if (!(high > low)) return low;
    const { values } = this;
    const histogram = new Float64Array(257);
    const scale = 256 / (high - low);
    for (let i = 0; i < values.length; i += 7) histogram[Math.min(256, Math.max(0, (values[i] - low) * scale)) | 0]++;
    return low + otsu(histogram) / scale;
  }

  /** The mean step between neighbours on either side of a level. */
  sharpness(level: number): number {
    const { values, shape } = this;
    let [sum, count] = [0, 0];
    for (let row = 0; row < values.length; row += 3 * shape.width)
      for (let at = row + 1; at < row + shape.width; at++)
        if (values[at] > level !== values[at - 1] > level) {
          sum += Math.abs(values[at] - values[at - 1]);
          count++;
        }
    return sum / Math.max(1, count);
  }

  /** The deviation of the noise that is left, from what a second smoothing takes away at the pixels up to a level. */
  noise(level: number): number {
    const { values, shape, sample } = this;
    const sigmas = this.sigmas.map((sigma, axis) => (sidesOf(shape)[axis] > 1 ? Math.max(sigma, axis < 2 ? 1 : 0) : 0));
    const smoother = new Float32Array(values.length);
    this.forEachPatch((fields, part, start) => {
      const [field] = fields.all;
      field.set(part);
      fields.blur(field, field, sigmas);
      smoother.set(field, start);
    });
    const details = sortedSample(values.length, (i) =>
      smoother[i] <= level && this.isValid(i) ? Math.abs(values[i] - smoother[i]) : Number.NaN,
    );
    // Of white noise under a Gaussian, this much is taken by a second one.
    const axes = sigmas.filter((sigma) => sigma > 0.5).length || 1;
    const taken = Math.sqrt(1 + 0.5 ** (axes / 2) - 2 * (2 / 3) ** (axes / 2));
    return Math.max(quantile(details, 0.68) / taken, (0.1 * sample.quantum) / Math.max(1, sigmas[0]));
  }

  /** Where the pixels on one side of a level are thickest: the distance to the other side, and the value there. */
  cores(level: number, limit: number, side: 'above' | 'below' = 'above'): { radii: number[]; values: number[] } {
    const found = { radii: [] as number[], values: [] as number[] };
    const { pitch } = this.sample;
    this.forEachPatch((fields, part) => {
      const [depth, deepest] = fields.all;
      if (side === 'above') binarise(part, level, 0, limit * limit, depth);
      else binarise(part, level, limit * limit, 0, depth);
      fields.squaredDistance(depth, pitch, limit);
      fields.extreme(
        'highest',
        depth,
        deepest,
        pitch.map((length) => Math.ceil(3 / length)),
      );
      for (let i = 0; i < part.length; i++)
        // Of a level stretch, one pixel in each row is enough.
        if (depth[i] > 0 && depth[i] === deepest[i] && depth[i] !== depth[i - 1]) {
          found.radii.push(Math.sqrt(depth[i]));
          found.values.push(part[i]);
        }
    });
    return found;
  }

  private highest(): number {
    const { values } = this;
    let highest = Number.NEGATIVE_INFINITY;
    for (let i = 0; i < values.length; i += 7) if (values[i] > highest) highest = values[i];
    return highest;
  }

  private isValid(index: number): boolean {
    const size = pixelCount(this.shape);
    return !Number.isNaN(this.sample.patches[Math.floor(index / size)].pixels[index % size]);
  }

  private forEachPatch(visit: (fields: Fields, part: Float32Array, start: number) => void): void {
    const size = pixelCount(this.shape);
    for (let start = 0; start < this.values.length; start += size)
      visit(new Fields(this.shape, 2), this.values.subarray(start, start + size), start);
  }
}
