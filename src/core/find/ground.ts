// A frame at a coarse scale, and from it the brightness of the ground under the objects.
import type { Box, Shape } from '../raster/box.js';
import { Fields, type PerAxis, sidesOf } from './fields.js';
import { trendOf } from './trend.js';

/** A box of the image as one band, in which what is sought is bright. */
export interface Patch {
  box: Box;
  /** NaN where masked. */
  pixels: Float32Array;
}

/** A value for each bin of pixels. */
export interface Coarse {
  shape: Shape;
  /** The sides of a bin, which are powers of two. */
  bin: PerAxis;
  values: Float32Array;
}

const MOST_BINS = 2 ** 20;
const WIDEST_BIN = 64;

/** Bins of about four pixels a side, or more where there would be too many. */
export function coarseGrid(image: Shape, pitch: PerAxis): Omit<Coarse, 'values'> {
  for (let side = 4; ; side *= 2) {
    const bin = pitch.map((length) => 2 ** Math.max(0, Math.round(Math.log2(side / length))));
    const [width, height, depth] = sidesOf(image).map((pixels, axis) => Math.ceil(pixels / bin[axis]));
    if (width * height * depth <= MOST_BINS || side === WIDEST_BIN) return { shape: { width, height, depth }, bin };
  }
}

/** Fills in the bins of a box that is made of whole bins: the mean of their pixels that are numbers. */
export function addMeans({ shape, bin, values }: Coarse, { pixels, box }: Patch): void {
  for (let z = 0; z < box.depth; z += bin[2])
    for (let y = 0; y < box.height; y += bin[1]) {
      const row = (((box.z + z) / bin[2]) * shape.height + (box.y + y) / bin[1]) * shape.width;
      const [lastZ, lastY] = [Math.min(z + bin[2], box.depth), Math.min(y + bin[1], box.height)];
      for (let x = 0; x < box.width; x += bin[0]) {
        const width = Math.min(bin[0], box.width - x);
        let sum = 0;
        let count = 0;
        for (let k = z; k < lastZ; k++)
          for (let j = y; j < lastY; j++)
            for (let at = (k * box.height + j) * box.width + x, end = at + width; at < end; at++) {
              if (Number.isNaN(pixels[at])) continue;
              sum += pixels[at];
              count++;
            }
        values[row + (box.x + x) / bin[0]] = sum / count;
      }
    }
}

/** What is left without everything that is narrower than twice `radius`. */
function opening(means: Coarse, pitch: PerAxis, radius: number): Coarse {
  const { shape, bin, values } = means;
  const fields = new Fields(shape, 1);
  const [ground] = fields.all;
  const radii = pitch.map((length, axis) => Math.min(1024, Math.ceil(radius / length / bin[axis])));
  const replace = (from: number, to: number): void => {
    for (let i = 0; i < ground.length; i++) if (ground[i] === from) ground[i] = to;
  };
  // Bins that are wholly masked take no part.
  for (let i = 0; i < ground.length; i++) ground[i] = Number.isNaN(values[i]) ? Number.POSITIVE_INFINITY : values[i];
  fields.extreme('lowest', ground, ground, radii);
  replace(Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY);
  fields.extreme('highest', ground, ground, radii);
  replace(Number.NEGATIVE_INFINITY, values.find((value) => !Number.isNaN(value)) ?? 0);
  return { shape, bin, values: ground.slice() };
}

/**
 * The ground under everything that is narrower than twice `radius`, by an opening (Sternberg, Computer 16, 1983). That is
 * flat, so it falls short of a slope at the frame's border, and of the top of a glow. It is lifted there by opening again
 * without a trend of each of the `degrees`.
 */
export function groundUnder(means: Coarse, pitch: PerAxis, radius: number, degrees: number[]): Coarse {
  const ground = opening(means, pitch, radius);
  const { values } = ground;
  const level = means.values.slice();
  for (let i = 0; i < level.length; i++) if (Number.isNaN(level[i])) level[i] = values[i];
  for (const degree of degrees) {
    // Bright objects hardly disturb a fitted plane, but they would distort a fitted curve.
    const trend = trendOf(degree === 1 ? level : values, ground.shape, degree);
    for (let i = 0; i < level.length; i++) level[i] = means.values[i] - trend[i];
    const rest = opening({ ...means, values: level }, pitch, radius).values;
    for (let i = 0; i < values.length; i++) values[i] = Math.max(values[i], trend[i] + rest[i]);
  }
  return ground;
}

/** The mean around each bin, under a Gaussian of `sigma` pixels. */
export function localMean({ shape, bin, values }: Coarse, pitch: PerAxis, sigma: number): Coarse {
  const fields = new Fields(shape, 2);
  const [sum, weight] = fields.all;
  for (let i = 0; i < sum.length; i++) {
    weight[i] = +!Number.isNaN(values[i]);
    sum[i] = values[i] || 0;
  }
  const sigmas = pitch.map((length, axis) => Math.max(sigma / length / bin[axis], 0.5));
  for (const field of fields.all) fields.blur(field, field, sigmas);
  return { shape, bin, values: sum.map((total, i) => (weight[i] > 1e-6 ? total / weight[i] : 0)) };
}

/** For each pixel along an axis: the two bins around it, and the weight of the second. */
interface Between {
  first: Int32Array;
  second: Int32Array;
  weight: Float32Array;
}

function between(start: number, length: number, side: number, bins: number): Between {
  const [first, second, weight] = [new Int32Array(length), new Int32Array(length), new Float32Array(length)];
  for (let i = 0; i < length; i++) {
    const place = Math.min(bins - 1, Math.max(0, (start + i + 0.5) / side - 0.5));
    first[i] = place;
    second[i] = Math.min(first[i] + 1, bins - 1);
    weight[i] = place - first[i];
  }
  return { first, second, weight };
}

/** A row of pixels from the rows of bins that start at `near` and `far`, in the slices on either side. */
function widenRow(
  values: Float32Array,
  near: number,
  far: number,
  farWeight: number,
  xs: Between,
  row: Float32Array,
): void {
  const { first, second, weight } = xs;
  for (let x = 0; x < row.length; x++) {
    const a = values[near + first[x]];
    const b = values[near + second[x]];
    const left = a + farWeight * (values[far + first[x]] - a);
    row[x] = left + weight[x] * (b + farWeight * (values[far + second[x]] - b) - left);
  }
}

/**
 * Fills the second of the fields with the pixels less a share of the ground, which is interpolated between its bins. A
 * masked pixel counts as ground.
 */
export function subtractGround(
  fields: Fields,
  { pixels, box }: Patch,
  { shape, bin, values }: Coarse,
  share: number,
): void {
  const xs = between(box.x, box.width, bin[0], shape.width);
  const ys = between(box.y, box.height, bin[1], shape.height);
  const zs = between(box.z, box.depth, bin[2], shape.depth);
  const [from, to] = fields.all;
  const [above, below] = fields.rows;
  from.set(pixels);
  for (let z = 0; z < box.depth; z++) {
    const widen = (binRow: number, row: Float32Array): void => {
      const startIn = (slice: number): number => (slice * shape.height + binRow) * shape.width;
      widenRow(values, startIn(zs.first[z]), startIn(zs.second[z]), zs.weight[z], xs, row);
    };
    widen(ys.first[0], below);
    for (let y = 0; y < box.height; y++) {
      if (y === 0 || ys.first[y] !== ys.first[y - 1]) {
        above.set(below);
        widen(ys.second[y], below);
      }
      fields.subtractRow(from, to, z * box.height + y, ys.weight[y], share);
    }
  }
}
