import { constants } from 'node:buffer';
import { availableParallelism } from 'node:os';
import { inspect } from 'node:util';
import { pixelCount, wholeBox } from '../core/raster/box.js';
import { DIRECTIONS, defaultConnectivity } from '../core/raster/grid.js';
import { bytesOf, type Samples, sampleTypeOf } from '../core/raster/samples.js';
import type { Window } from '../core/raster/window.js';
import type { Problem } from '../engine/patches.js';
import type { ConstrainedConnectivityOptions, Raster } from './types.js';

const OPTIONS = ['connectivity', 'metric', 'threads', 'tile', 'signal', 'onProgress'];
const MAX_SIDE = 2 ** 31 - 2;
/** A sum of 16-bit differences over this many bands still fits in 32 bits. */
const MAX_BANDS = 65535;
const MAX_THREADS = 1024;

function describe(value: unknown): string {
  return ArrayBuffer.isView(value) ? `a ${value.constructor.name}` : inspect(value, { depth: 0, maxArrayLength: 3 });
}

function wholeNumber(name: string, value: unknown, least: number, most: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  const allowed = Number.isFinite(most) ? `from ${least} to ${most}` : `from ${least} up`;
  throw new RangeError(`${name} must be a whole number ${allowed}, but is ${describe(value)}`);
}

function oneOf<Value extends string | number>(name: string, value: Value, allowed: Value[]): Value {
  if (allowed.includes(value)) return value;
  throw new RangeError(`${name} must be one of ${allowed.join(', ')}, but is ${describe(value)}`);
}

function samplesOf(data: unknown): Samples {
  if (data instanceof Uint8ClampedArray) return bytesOf(data);
  if (ArrayBuffer.isView(data) && sampleTypeOf(data as Samples)) return data as Samples;
  throw new TypeError(`data must be a typed array of 8- to 32-bit integers or of floats, but is ${describe(data)}`);
}

export function checkRaster(raster: Raster): Window {
  if (typeof raster !== 'object' || raster === null)
    throw new TypeError(`raster must be an object with data, width and height, but is ${describe(raster)}`);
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

export function checkOptions(
  image: Window,
  options: ConstrainedConnectivityOptions,
): { problem: Problem; threads: number } {
  for (const name of Object.keys(options)) oneOf('an option', name, OPTIONS);
  const connectivity = oneOf('connectivity', options.connectivity ?? defaultConnectivity(image.box), [4, 8, 6]);
  const edges = DIRECTIONS[connectivity].length * pixelCount(image.box);
  if (edges > constants.MAX_LENGTH)
    throw new RangeError(
      `an edge map of ${edges} values is longer than an array can be; the command line streams such images`,
    );
  return {
    problem: {
      image: image.box,
      type: sampleTypeOf(image.data),
      bands: image.bands,
      connectivity,
      metric: oneOf('metric', options.metric ?? 'linf', ['linf', 'l1', 'l2']),
      tile: options.tile === undefined ? undefined : wholeNumber('tile', options.tile, 8, Number.POSITIVE_INFINITY),
    },
    threads: wholeNumber('threads', options.threads ?? availableParallelism(), 1, MAX_THREADS),
  };
}
