// Pictures of regions, painted part by part into a window of red, green, blue and perhaps alpha. It starts as zeros,
// which is how masked pixels stay. `masked` is their label, if there may be any.
import { type Box, pixelCount, type Shape } from '../raster/box.js';
import { allocate, type Samples, sampleTypeOf } from '../raster/samples.js';
import { bandOf, copySamples, forEachRun, type Window } from '../raster/window.js';
import { cellsIn, loadCell, OUTSIDE } from '../regions/cell.js';
import { brightness, type Stretch } from './colours.js';

type Picture = Window<Uint8Array>;
type Labels = Window<Uint32Array>;

export const CONTOUR_COLOUR = [255, 230, 0];
/** A line gets a pixel wider for this much of the picture's side, so that it shows when the whole is on a screen. */
const SIDE_PER_LINE_PIXEL = 2048;
/** It may not hide the regions, though: it is at most this share of the side of a region of the mean size. */
const LINE_SHARE = 1 / 20;
const WIDEST_LINE = 16;
const CONTOUR_CELL: Shape = { width: 256, height: 256, depth: 1 };

export function lineWidthFor({ width, height, depth }: Shape, regions: number): number {
  const forScreen = Math.ceil(Math.min(Math.max(width, height), Math.sqrt(2 * width * height)) / SIDE_PER_LINE_PIXEL);
  const regionSide = ((width * height * depth) / regions) ** (depth > 1 ? 1 / 3 : 1 / 2);
  return Math.max(1, Math.min(forScreen, Math.round(regionSide * LINE_SHARE), WIDEST_LINE));
}

/** The labels that `paintContours` needs around a part. */
export function contourMargin(lineWidth: number): number {
  return (lineWidth >> 1) + 1;
}

/** A contour lies on the pixel to the left of, or above, an edge, or else on the ground. A volume's are in its slices. */
export function paintContours(picture: Picture, part: Box, labels: Labels, lineWidth: number, masked = OUTSIDE): void {
  const { box, data } = picture;
  for (const cell of cellsIn(part, CONTOUR_CELL)) {
    const kernel = loadCell(labels, cell, contourMargin(lineWidth));
    const list = kernel.reserve(4 * pixelCount(cell));
    const count = kernel.listContours(list, box.width, lineWidth, masked);
    const places = new Uint32Array(kernel.memory.buffer, list, count);
    const corner = ((cell.z - box.z) * box.height + cell.y - box.y) * box.width + cell.x - box.x;
    for (const [band, value] of CONTOUR_COLOUR.entries()) {
      const plane = data.subarray(band * pixelCount(box) + corner);
      for (let at = 0; at < count; at++) plane[places[at]] = value;
    }
  }
}

function lookUp(table: Uint8ClampedArray, words: Uint16Array, bytes: Uint8Array): void {
  for (let at = 0; at < words.length; at++) bytes[at] = table[words[at]];
}

/** For 16-bit samples, a table is faster than arithmetic. */
function paintWords(picture: Picture, part: Box, { box, data }: Window, stretch: Stretch): void {
  const values = allocate(sampleTypeOf(data), 2 ** 16);
  for (let word = 0; word < values.length; word++) values[word] = word;
  const table = brightness(values, stretch, new Uint8ClampedArray(values.length));
  forEachRun(part, 1, box, picture.box, (from, to, length) =>
    lookUp(table, new Uint16Array(data.buffer, data.byteOffset + 2 * from, length), picture.data.subarray(to)),
  );
}

function paintBand(plane: Picture, part: Box, { window, ...stretch }: Stretch & { window: Window }): void {
  const samples: Samples = window.data;
  if (sampleTypeOf(samples) === 'u8') copySamples(window, plane, part);
  else if (samples.BYTES_PER_ELEMENT === 2 && pixelCount(part) > 2 ** 17) paintWords(plane, part, window, stretch);
  else
    forEachRun(part, 1, window.box, plane.box, (from, to, length) => {
      const bytes = new Uint8ClampedArray(plane.data.buffer, plane.data.byteOffset + to, length);
      brightness(samples.subarray(from, from + length), stretch, bytes);
    });
}

/** One channel shows as grey, two as magenta and green, and three as red, green and blue. */
export function paintSource(
  picture: Picture,
  part: Box,
  channels: (Stretch & { window: Window })[],
  labels: Labels,
  masked?: number,
): void {
  const planeOf = (band: number): Picture => bandOf(picture, band) as Picture;
  for (let band = 0; band < 3; band++)
    if (band < channels.length) paintBand(planeOf(band), part, channels[band]);
    else copySamples(planeOf(0), planeOf(band), part);
  if (masked === undefined) return;
  const { data, bands } = picture;
  const pixels = pixelCount(picture.box);
  forEachRun(part, 1, labels.box, picture.box, (from, to, length) => {
    if (bands > 3) data.fill(255, 3 * pixels + to, 3 * pixels + to + length);
    const run = labels.data.subarray(from, from + length);
    for (let step = run.indexOf(masked); step >= 0 && step < length; step++)
      if (run[step] === masked) for (let band = 0; band < bands; band++) data[band * pixels + to + step] = 0;
  });
}

const PAGE_BITS = 10;

/** Gives a function from a label to its red, green, blue and alpha as one number. It reads only the pages that it needs. */
export function shadeReader(
  read: (start: number, length: number) => Uint8Array,
  size: number,
): (label: number) => number {
  const pages = new Map<number, Int32Array>();
  return (label) => {
    let page = pages.get(label >>> PAGE_BITS);
    if (!page) {
      const start = 4 * (label - (label % 2 ** PAGE_BITS));
      const { buffer, byteOffset, length } = read(start, Math.min(4 << PAGE_BITS, size - start));
      page = new Int32Array(buffer, byteOffset, length / 4);
      pages.set(label >>> PAGE_BITS, page);
    }
    return page[label & ((1 << PAGE_BITS) - 1)];
  };
}

export function paintMeans(
  picture: Picture,
  labels: Labels,
  shadeOf: (label: number) => number,
  masked?: number,
): void {
  const { data, bands } = picture;
  const pixels = pixelCount(picture.box);
  forEachRun(labels.box, 1, labels.box, picture.box, (from, to, length) => {
    const run = labels.data.subarray(from, from + length);
    for (let step = 0, shade = 0; step < length; step++) {
      if (step === 0 || run[step] !== run[step - 1]) shade = run[step] === masked ? 0 : shadeOf(run[step]);
      data[to + step] = shade;
      data[pixels + to + step] = shade >> 8;
      data[2 * pixels + to + step] = shade >> 16;
      if (bands > 3) data[3 * pixels + to + step] = shade >> 24;
    }
  });
}
