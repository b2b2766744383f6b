// Seeded images of any size. Every sample is a function of its position, so any box can be made by itself.

import { hash } from '../random.js';
import { type Box, pixelCount, type Shape, wholeBox } from './box.js';
import { allocate, bytesPerSample, type Samples, type SampleType } from './samples.js';

export interface ImageSpec {
  width: number;
  height: number;
  depth?: number;
  bands?: number;
  type?: SampleType;
  seed?: number;
}

/** Writes values in [0, 1] for the pixels from (x, y, z) to the right. */
type RowPainter = (row: Float64Array, x: number, y: number, z: number, image: Shape, seed: number) => void;

function noiseAt(x: number, y: number, z: number, seed: number): number {
  return hash(
    Math.imul(x, 0x27d4eb2f) ^ Math.imul(y, 0x165667b1) ^ Math.imul(z, 0x9e3779b1) ^ Math.imul(seed, 0x632be5ab),
  );
}

function mix(a: number, b: number, t: number): number {
  return a + (b - a) * t * t * (3 - 2 * t);
}

/** Value noise: random values on lattices of each period, interpolated, with amplitudes that grow with the period. */
function octaves(periods: number[], growth: number): RowPainter {
  const total = periods.reduce((sum, period) => sum + period ** growth, 0);
  return (row, x, y, z, _, seed) => {
    row.fill(0);
    for (const period of periods) {
      const amplitude = period ** growth / total;
      const [cellY, cellZ] = [Math.floor(y / period), Math.floor(z / period)];
      const inSlice = (cellX: number, slice: number): number =>
        mix(
          noiseAt(cellX, cellY, slice, seed + period),
          noiseAt(cellX, cellY + 1, slice, seed + period),
          y / period - cellY,
        );
      const lattice = (cellX: number): number =>
        z % period ? mix(inSlice(cellX, cellZ), inSlice(cellX, cellZ + 1), z / period - cellZ) : inSlice(cellX, cellZ);
      let cellX = Math.floor(x / period);
      let right = lattice(cellX);
      for (let i = 0; i < row.length; cellX++) {
        const left = right;
        right = lattice(cellX + 1);
        for (; i < row.length && x + i < (cellX + 1) * period; i++)
          row[i] += amplitude * mix(left, right, (x + i) / period - cellX);
      }
    }
  };
}

function byPixel(value: (x: number, y: number, z: number, image: Shape, seed: number) => number): RowPainter {
  return (row, x, y, z, image, seed) => {
    for (let i = 0; i < row.length; i++) row[i] = value(x + i, y, z, image, seed);
  };
}

/** A corridor one pixel wide between walls, winding in to the centre: one component that crosses every tile many times. */
function spiralAt(x: number, y: number, _: number, { width, height }: Shape): number {
  const ring = Math.min(x, y, width - 1 - x, height - 1 - y);
  const opensInward = x === ring && y === ring + 1;
  return (ring + Number(opensInward)) % 2;
}

const PAINTERS = {
  textured: octaves([1, 3, 9, 27, 81, 243], 0.4),
  smooth: octaves([61, 243], 1),
  noise: byPixel((x, y, z, _, seed) => noiseAt(x, y, z, seed)),
  constant: byPixel(() => 0.5),
  ramp: byPixel((x, y, z, { width, height, depth }) => (x + y + z) / (width + height + depth)),
  checkerboard: byPixel((x, y, z) => (x + y + z) % 2),
  spiral: byPixel(spiralAt),
};

export type ImageKind = keyof typeof PAINTERS;
export const IMAGE_KINDS = Object.keys(PAINTERS) as ImageKind[];

/** Samples in (band, z, y, x) order. Integers span their whole type, and floats 0 to 1000. */
export function generate(kind: ImageKind, spec: ImageSpec, part?: Box): Samples {
  const { width, height, depth = 1, bands = 1, type = 'u8', seed = 1 } = spec;
  const image = { width, height, depth };
  const box = part ?? wholeBox(image);
  const span = type.startsWith('f') ? 1000 : 2 ** (8 * bytesPerSample(type)) - 1;
  const lowest = type.startsWith('i') ? -(span + 1) / 2 : 0;
  const data = allocate(type, bands * pixelCount(box));
  const row = new Float64Array(box.width);
  let index = 0;
  for (let band = 0; band < bands; band++)
    for (let z = box.z; z < box.z + box.depth; z++)
      for (let y = box.y; y < box.y + box.height; y++) {
        PAINTERS[kind](row, box.x, y, z, image, 1000 * (seed + 977 * band));
        for (let i = 0; i < row.length; i++) data[index++] = lowest + span * row[i];
      }
  return data;
}
