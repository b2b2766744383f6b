import { type Box, intersect, pixelCount } from './box.js';
import { isShared, type Samples, sampleTypeOf, unclearedBytes, viewSamples } from './samples.js';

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

/**
 * Returns a function that copies runs of samples between two arrays. `set` goes byte by byte when either is shared
 * and the two are aligned differently; a Buffer's `fill` is always one memcpy.
 */
export function runCopier(from: Samples, to: Samples): (source: number, target: number, length: number) => void {
  if (
    !(isShared(from) || isShared(to)) ||
    !globalThis.Buffer ||
    sampleTypeOf(from) !== sampleTypeOf(to) ||
    to.byteLength >= 2 ** 31
  )
    return (source, target, length) => to.set(from.subarray(source, source + length), target);
  const size = to.BYTES_PER_ELEMENT;
  const { buffer, byteOffset } = from;
  const bytes = Buffer.from(to.buffer, to.byteOffset, to.byteLength);
  return (source, target, length) => {
    if (length === 0) return;
    bytes.fill(
      new Uint8Array(buffer, byteOffset + source * size, length * size),
      target * size,
      (target + length) * size,
    );
  };
}

/** Copies the samples of `part`, by default all that the two windows share. Masks are left alone. */
export function copySamples(from: Window, to: Window, part: Box = intersect(from.box, to.box)): void {
  forEachRun(part, from.bands, from.box, to.box, runCopier(from.data, to.data));
}

/** A view of one band, without the mask. */
export function bandOf({ box, data }: Window, band: number): Window {
  const pixels = pixelCount(box);
  return { box, bands: 1, data: data.subarray(band * pixels, (band + 1) * pixels) };
}

/** A window's mask as a window of its own. */
export function maskWindow(box: Box, mask: Uint8Array): Window<Uint8Array> {
  return { box, bands: 1, data: mask };
}

/** Copies what two windows share, and with it the mask where both have one. */
export function copyPixels(from: Window, to: Window): void {
  copySamples(from, to);
  if (from.mask && to.mask) copySamples(maskWindow(from.box, from.mask), maskWindow(to.box, to.mask));
}

/** A copy of a box that lies inside a window, mask included. */
export function cropWindow(window: Window, box: Box): Window {
  const length = window.bands * pixelCount(box);
  const { buffer } = unclearedBytes(length * window.data.BYTES_PER_ELEMENT);
  const part: Window = { box, bands: window.bands, data: viewSamples(sampleTypeOf(window.data), buffer, 0, length) };
  if (window.mask) part.mask = new Uint8Array(pixelCount(box));
  copyPixels(window, part);
  return part;
}
