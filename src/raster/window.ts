import { type Box, intersect, pixelCount } from './box.js';
import type { Samples } from './samples.js';

/** The samples of one box of an image, dense, in (band, z, y, x) order. In an edge map the bands are the directions. */
export interface Window<Data extends Samples = Samples> {
  box: Box;
  bands: number;
  data: Data;
  /** A byte a pixel: 0 is masked, anything else valid. Absent when no pixel is masked. */
  mask?: Uint8Array;
}

/**
 * Calls `visit` for each run of samples that `part` has in a row, with the run's index in the dense layouts of `a` and
 * of `b`. Rows that follow each other in both layouts come as one run.
 */
export function forEachRun(
  part: Box,
  bands: number,
  a: Box,
  b: Box,
  visit: (inA: number, inB: number, length: number) => void,
): void {
  if (pixelCount(part) === 0) return;
  const indexIn = (box: Box, band: number, z: number): number =>
    ((band * box.depth + z - box.z) * box.height + part.y - box.y) * box.width + part.x - box.x;
  const rows = part.width === a.width && part.width === b.width ? part.height : 1;
  for (let band = 0; band < bands; band++)
    for (let z = part.z; z < part.z + part.depth; z++) {
      const inA = indexIn(a, band, z);
      const inB = indexIn(b, band, z);
      for (let y = 0; y < part.height; y += rows) visit(inA + y * a.width, inB + y * b.width, rows * part.width);
    }
}

/** Copies the samples of `part`, by default all that the two windows share. Masks are left alone. */
export function copySamples(from: Window, to: Window, part: Box = intersect(from.box, to.box)): void {
  forEachRun(part, from.bands, from.box, to.box, (source, target, length) =>
    to.data.set(from.data.subarray(source, source + length), target),
  );
}
