// Pixels that a program holds, checked and put in planes.

import { pixelCount, wholeBox } from '../core/raster/box.js';
import {
  allocate,
  allocateUntouched,
  bytesOf,
  isShared,
  type Samples,
  type SampleType,
  sampleTypeOf,
  viewSamples,
} from '../core/raster/samples.js';
import type { Window } from '../core/raster/window.js';
import { memorySource } from '../io/read/memory.js';
import type { Source } from '../io/read/source.js';
import { reportSharedBytes } from '../runtime/garbage.js';
import { describeValue as describe } from './options.js';
import type { Pixels, Raster } from './types.js';

const MAX_SIDE = 2 ** 31 - 2;
/** A sum of 16-bit differences over this many bands still fits in 32 bits. */
const MAX_BANDS = 65535;
const SHARP_TYPES: Record<string, SampleType> = {
  char: 'i8',
  ushort: 'u16',
  short: 'i16',
  uint: 'u32',
  int: 'i32',
  float: 'f32',
  double: 'f64',
};

export function wholeNumber(name: string, value: unknown, least: number, most: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  const allowed = Number.isFinite(most) ? `from ${least} to ${most}` : `from ${least} up`;
  throw new RangeError(`${name} must be a whole number ${allowed}, but is ${describe(value)}`);
}

function samplesOf(data: unknown): Samples {
  if (data instanceof Uint8ClampedArray) return bytesOf(data);
  if (ArrayBuffer.isView(data) && sampleTypeOf(data as Samples)) return data as Samples;
  throw new TypeError(`data must be a typed array of 8- to 32-bit integers or of floats, but is ${describe(data)}`);
}

function inPlanes(given: unknown, width: unknown, height: unknown, count: unknown): Raster {
  const samples = samplesOf(given);
  const shape = { width: wholeNumber('width', width, 1, MAX_SIDE), height: wholeNumber('height', height, 1, MAX_SIDE) };
  const [channels, pixels] = [wholeNumber('channels', count, 1, MAX_BANDS), shape.width * shape.height];
  if (samples.length !== channels * pixels)
    throw new RangeError(
      `data must hold height × width × channels = ${channels * pixels} samples, but holds ${samples.length}`,
    );
  const bands = channels === 2 || channels === 4 ? channels - 1 : channels;
  const data = allocate(sampleTypeOf(samples), bands * pixels);
  for (let band = 0; band < bands; band++)
    for (let pixel = 0; pixel < pixels; pixel++) data[band * pixels + pixel] = samples[pixel * channels + band];
  if (bands === channels) return { ...shape, bands, data };
  const mask = new Uint8Array(pixels);
  for (let pixel = 0; pixel < pixels; pixel++) mask[pixel] = +(samples[pixel * channels + bands] !== 0);
  return { ...shape, bands, data, mask: mask.includes(0) ? mask : undefined };
}

function planar(pixels: Pixels): Raster {
  if ('info' in pixels) {
    const { width, height, channels, depth = '' } = pixels.info as typeof pixels.info & { depth?: string };
    // sharp gives wide samples as their bytes.
    const data = SHARP_TYPES[depth] ? viewSamples(SHARP_TYPES[depth], new Uint8Array(pixels.data).buffer) : pixels.data;
    return inPlanes(data, width, height, channels);
  }
  const { data, width, height, bands, depth, channels } = pixels as Raster & { channels?: number };
  if (channels !== undefined && bands === undefined && (depth ?? 1) === 1)
    return inPlanes(data, width, height, channels);
  const fromCanvas =
    data instanceof Uint8ClampedArray && (bands ?? depth) === undefined && data.length === 4 * width * height;
  return fromCanvas ? inPlanes(data, width, height, 4) : pixels;
}

/** Throws a TypeError or a RangeError that names what is wrong. */
export function checkRaster(given: Pixels): Window {
  if (typeof given !== 'object' || given === null)
    throw new TypeError(`raster must be an object with data, width and height, but is ${describe(given)}`);
  const raster = planar(given);
  const data = samplesOf(raster.data);
  const box = wholeBox({
    width: wholeNumber('width', raster.width, 1, MAX_SIDE),
    height: wholeNumber('height', raster.height, 1, MAX_SIDE),
    depth: wholeNumber('depth', raster.depth ?? 1, 1, MAX_SIDE),
  });
  const bands = wholeNumber('bands', raster.bands ?? 1, 1, MAX_BANDS);
  const pixels = pixelCount(box);
  if (data.length !== bands * pixels)
    throw new RangeError(
      `data must hold bands × depth × height × width = ${bands * pixels} samples, but holds ${data.length}`,
    );
  const mask = raster.mask ?? undefined;
  if (mask && !(ArrayBuffer.isView(mask) && sampleTypeOf(mask) === 'u8'))
    throw new TypeError(`mask must be a Uint8Array, but is ${describe(mask)}`);
  if (mask && mask.length !== pixels)
    throw new RangeError(`mask must hold a byte for each of the ${pixels} pixels, but holds ${mask.length}`);
  return { box, bands, data, mask };
}

/** Worker threads can read only shared memory. A page has neither. */
function forThreads<Data extends Samples>(data: Data): Data {
  if (isShared(data) || !globalThis.SharedArrayBuffer) return data;
  reportSharedBytes(data.byteLength);
  const copy = allocateUntouched(sampleTypeOf(data), data.length) as Data;
  copy.set(data);
  return copy;
}

function withoutNonFinite({ box, data, mask }: Window): Uint8Array | undefined {
  if (!sampleTypeOf(data).startsWith('f')) return mask;
  const pixels = pixelCount(box);
  let valid = mask;
  for (let at = 0; at < data.length; at++) {
    if (Number.isFinite(data[at])) continue;
    if (valid === mask) valid = mask ? Uint8Array.from(mask) : new Uint8Array(pixels).fill(1);
    (valid as Uint8Array)[at % pixels] = 0;
  }
  return valid;
}

export function rasterSource(window: Window): Source {
  const mask = withoutNonFinite(window);
  const spec = { ...window.box, path: 'the raster', bands: window.bands, frames: 1 };
  return memorySource(spec, forThreads(window.data), mask && forThreads(mask));
}
