// Whole frames of what a cut reads: maps, the source, markers and labels.

import type { EdgeMap } from '../../core/cut/forest.js';
import { InputError } from '../../core/errors.js';
import { gridBoxes, grow, pixelCount, type Shape, wholeBox } from '../../core/raster/box.js';
import { DIRECTIONS, levelTypeOf } from '../../core/raster/grid.js';
import { allocate, type Levels, sampleTypeOf } from '../../core/raster/samples.js';
import { copySamples, cropWindow, type Window } from '../../core/raster/window.js';
import type { Partition } from '../../core/regions/partition.js';
import { simdGradients } from '../../engine/gradient.js';
import { openSource } from '../../io/read/open.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import { openMap, type Result } from '../../io/result/open.js';
import { readPrepared } from '../prepare.js';

/** A label file, and the number of regions in each of its frames. */
export interface LabelStack {
  file: Source;
  regions: number[];
}

export function readFrame(source: Source, frame: number): Promise<Window> {
  return readWindow(source, frame, wholeBox(source));
}

export async function readPartition({ file, regions }: LabelStack, frame: number): Promise<Partition> {
  const { box, data } = await readFrame(file, frame);
  return { ...box, labels: data as Uint32Array, regions: regions[frame] };
}

async function readMap(result: Result, name: string, frame: number): Promise<Levels> {
  return (await readFrame(await openMap(result, name), frame)).data as Levels;
}

export async function readEdgeMap(result: Result, name: string, frame: number): Promise<EdgeMap> {
  const { image, options, maps } = result.meta;
  const mask = maps.mask && ((await readMap(result, 'mask', frame)) as Uint8Array);
  return { shape: image, connectivity: options.connectivity, data: await readMap(result, name, frame), mask };
}

/** The stored gradient, or the same values from the source; nothing if there is neither. */
export async function readGradient(
  result: Result,
  source: Source | undefined,
  frame: number,
): Promise<Levels | undefined> {
  const { image, options, maps } = result.meta;
  if (maps.gradient) return readMap(result, 'gradient', frame);
  if (!source) return undefined;
  const { connectivity, metric } = options;
  const whole = await readPrepared(source, options, frame, wholeBox(image));
  const type = sampleTypeOf(whole.data);
  const bands = DIRECTIONS[connectivity].length;
  const gradient = allocate(levelTypeOf(type, whole.bands, metric), bands * pixelCount(image));
  // In blocks, since a kernel's memory is limited.
  const side = image.depth > 1 ? 64 : 256;
  for (const block of gridBoxes(image, { width: side, height: side, depth: 32 })) {
    const box = grow(block, 1, image);
    const pixels = cropWindow(whole, box);
    const { gradient: data } = simdGradients({ pixels, connectivity, metric, range: false });
    copySamples({ box, bands, data }, { box: whole.box, bands, data: gradient }, block);
  }
  return gradient;
}

export function describeGrid({ width, height, depth, frames }: Shape & { frames: number }): string {
  return [width, height, ...(depth > 1 ? [depth] : [])].join('×') + (frames > 1 ? ` in ${frames} frames` : '');
}

/** Markers on the image's grid: a frame for each of its frames, or one for all. */
export async function openMarkers(path: string, { meta: { image } }: Result): Promise<Source> {
  const fits = (markers: Source): boolean =>
    describeGrid({ ...markers, frames: markers.frames === 1 ? image.frames : markers.frames }) === describeGrid(image);
  let markers = await openSource(path);
  // Few files say whether their pages are slices or frames.
  if (!fits(markers)) markers = await openSource(path, { stack: image.depth > 1 ? 'volume' : 'planes' });
  if (!fits(markers))
    throw new InputError(
      `${path}: the markers are ${describeGrid(markers)}, but the image is ${describeGrid(image)}; draw them on its grid`,
    );
  if (markers.format === 'jpeg')
    throw new InputError(`${path}: JPEG changes the values of markers; save them as PNG, TIFF or .npy`);
  if (markers.bands > 1 && !(markers.bands === 3 && markers.type === 'u8'))
    throw new InputError(
      `${path}: markers are one band or 8-bit RGB, but this has ${markers.bands} bands of ${markers.type}`,
    );
  return markers;
}

/** 0 where there is no marker, or the file is masked or transparent. A colour counts as the number 0xRRGGBB. */
export async function readMarkers(markers: Source, frame: number): Promise<Uint32Array> {
  const { data, mask, bands } = await readFrame(markers, Math.min(frame, markers.frames - 1));
  const values = new Uint32Array(pixelCount(markers));
  for (let at = 0; at < values.length; at++) {
    if (mask?.[at] === 0) continue;
    const value =
      bands === 1 ? data[at] : (data[at] << 16) | (data[values.length + at] << 8) | data[2 * values.length + at];
    values[at] = value;
    if (values[at] !== value)
      throw new InputError(`${markers.path}: markers are whole numbers from 1, with 0 for none, but one is ${value}`);
  }
  return values;
}
