// A frame at a coarse scale, and from it the brightness of the ground under the objects.
import { type Box, pixelCount, type Shape } from '../raster/box.js';
import { Fields, type PerAxis, sidesOf } from './fields.js';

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

/** The ground under everything that is narrower than twice `radius`: an opening, as in Sternberg's rolling ball. */
export function groundUnder(means: Coarse, pitch: PerAxis, radius: number): Coarse {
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
function between(start: number, length: number, side: number, bins: number) {
  const place = new Float32Array(length).map((_, i) => Math.min(bins - 1, Math.max(0, (start + i + 0.5) / side - 0.5)));
  const first = new Int32Array(place);
  return {
    first,
    second: first.map((bin) => Math.min(bin + 1, bins - 1)),
    weight: place.map((at, i) => at - first[i]),
  };
}

/** Writes the pixels less a share of the ground, which is interpolated between its bins. A masked pixel counts as ground. */
export function subtractGround({ pixels, box }: Patch, ground: Coarse, to: Float32Array, share = 1): void {
  const { shape, bin, values } = ground;
  const xs = between(box.x, box.width, bin[0], shape.width);
  const ys = between(box.y, box.height, bin[1], shape.height);
  const zs = between(box.z, box.depth, bin[2], shape.depth);
  const { first, second, weight } = xs;
  const line = new Float32Array(shape.width);
  for (let at = 0, row = 0; at < pixelCount(box); row++) {
    const [y, z] = [row % box.height, Math.floor(row / box.height)];
    const inSlice = (slice: number, x: number): number => {
      const above = values[(slice * shape.height + ys.first[y]) * shape.width + x];
      return above + ys.weight[y] * (values[(slice * shape.height + ys.second[y]) * shape.width + x] - above);
    };
    for (let x = first[0]; x <= second[box.width - 1]; x++) {
      const near = inSlice(zs.first[z], x);
      line[x] = zs.weight[z] > 0 ? near + zs.weight[z] * (inSlice(zs.second[z], x) - near) : near;
    }
    for (let x = 0; x < box.width; x++, at++) {
      const left = line[first[x]];
      const value = left + weight[x] * (line[second[x]] - left);
      to[at] = (Number.isNaN(pixels[at]) ? value : pixels[at]) - share * value;
    }
  }
}
