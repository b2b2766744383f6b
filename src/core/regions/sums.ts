// All that is measured of a region comes from one record of sums, and the records of its parts add up to that of the
// whole. Floats are added cell by cell on a grid that depends only on the image, so no digit depends on the threads.
import { pixelCount, type Shape } from '../raster/box.js';

/** Where a record's fields start. Positions are pixel indices, along x, y and z. */
export const FIELD = {
  label: 0,
  pixels: 1,
  min: 2,
  max: 5,
  /** A pixel of the region. Moments are about it, which keeps them small. */
  origin: 8,
  firstMoments: 11,
  /** In the order of `AXIS_PAIRS`. */
  secondMoments: 14,
  /** In a plane, the border pixels that are straight, diagonal, and half of each. In a volume, the faces by axis. */
  border: 20,
  touchesMask: 23,
  /** These two are summed only where pixels differ in size. */
  area: 24,
  groundArea: 25,
} as const;

export const AXIS_PAIRS = [
  [0, 0],
  [1, 1],
  [2, 2],
  [0, 1],
  [0, 2],
  [1, 2],
] as const;

/** A band's fields, from `bandField` on. The sum and the squares are of the samples less `origin`. */
export const BAND = { count: 0, min: 1, max: 2, origin: 3, sum: 4, squares: 5 } as const;

export function bandField(band: number): number {
  return 26 + 6 * band;
}

export function recordLength(bands: number): number {
  return bandField(bands);
}

/** The most that the records of one cell take, when each of its pixels is a region. */
const CELL_RECORD_BYTES = 2 ** 24;

/** Cells are wide, since each row of one is copied by itself. */
export function cellShape({ depth }: Shape, bands: number): Shape {
  const cell = depth > 1 ? { width: 64, height: 64, depth: 8 } : { width: 512, height: 64, depth: 1 };
  while (pixelCount(cell) > 1 && 8 * recordLength(bands) * pixelCount(cell) > CELL_RECORD_BYTES)
    cell[cell.depth > 1 ? 'depth' : cell.width > cell.height ? 'width' : 'height'] /= 2;
  return cell;
}

function addMoments(whole: Float64Array, part: Float64Array): void {
  const { origin, firstMoments, secondMoments } = FIELD;
  const pixels = part[FIELD.pixels];
  for (let pair = 0; pair < AXIS_PAIRS.length; pair++) {
    const i = AXIS_PAIRS[pair][0];
    const j = AXIS_PAIRS[pair][1];
    const shiftI = part[origin + i] - whole[origin + i];
    const shiftJ = part[origin + j] - whole[origin + j];
    const crossed = shiftI * part[firstMoments + j] + shiftJ * part[firstMoments + i];
    whole[secondMoments + pair] += part[secondMoments + pair] + crossed + pixels * shiftI * shiftJ;
    if (i === j) whole[firstMoments + i] += part[firstMoments + i] + pixels * shiftI;
  }
}

function addBand(whole: Float64Array, part: Float64Array, at: number): void {
  const count = part[at + BAND.count];
  if (count === 0) return;
  if (whole[at + BAND.count] === 0) {
    whole.set(part.subarray(at, at + BAND.squares + 1), at);
    return;
  }
  const shift = part[at + BAND.origin] - whole[at + BAND.origin];
  whole[at + BAND.count] += count;
  whole[at + BAND.min] = Math.min(whole[at + BAND.min], part[at + BAND.min]);
  whole[at + BAND.max] = Math.max(whole[at + BAND.max], part[at + BAND.max]);
  whole[at + BAND.sum] += part[at + BAND.sum] + count * shift;
  whole[at + BAND.squares] += part[at + BAND.squares] + shift * (2 * part[at + BAND.sum] + count * shift);
}

/** Adds the record of a part of a region to that of the parts before it, which starts as zeros. */
export function addSums(whole: Float64Array, part: Float64Array): void {
  if (whole[FIELD.pixels] === 0) {
    whole.set(part);
    return;
  }
  addMoments(whole, part);
  whole[FIELD.pixels] += part[FIELD.pixels];
  for (let axis = 0; axis < 3; axis++) {
    whole[FIELD.min + axis] = Math.min(whole[FIELD.min + axis], part[FIELD.min + axis]);
    whole[FIELD.max + axis] = Math.max(whole[FIELD.max + axis], part[FIELD.max + axis]);
  }
  for (let field: number = FIELD.border; field < bandField(0); field++) whole[field] += part[field];
  for (let at = bandField(0); at < whole.length; at += BAND.squares + 1) addBand(whole, part, at);
}

export function centroidOf(sums: Float64Array, axis: number): number {
  const pixels = sums[FIELD.pixels];
  return (sums[FIELD.origin + axis] * pixels + sums[FIELD.firstMoments + axis]) / pixels;
}

/** NaN if the band has no sample in the region. */
export function meanOf(sums: Float64Array, band: number): number {
  const at = bandField(band);
  const count = sums[at + BAND.count];
  if (count > 0 && sums[at + BAND.min] === sums[at + BAND.max]) return sums[at + BAND.min];
  return (sums[at + BAND.origin] * count + sums[at + BAND.sum]) / count;
}

/** Of the samples as a whole population, as NumPy's `std`. */
export function deviationOf(sums: Float64Array, band: number): number {
  const at = bandField(band);
  const count = sums[at + BAND.count];
  return Math.sqrt(Math.max(0, sums[at + BAND.squares] - sums[at + BAND.sum] ** 2 / count) / count);
}
