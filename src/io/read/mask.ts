import { bytesOf, bytesPerSample, type Samples } from '../../core/raster/samples.js';
import { workspace } from './kernel.js';
import { NODATA_TOLERANCE } from './nodata.js';
import { refuse } from './refusals.js';
import type { Source } from './source.js';
import { DOUBTS, mayBePartial } from './warnings.js';

const BATCH = 2 ** 15;
/** What `compare` leaves for a pixel of which some bands equal nodata and some do not. */
const BOTH_WAYS = 3;
/** Up to here every integer, and every difference of two, is an exact f64. */
const LARGEST_EXACT = 2 ** 52;

/**
 * Folds nodata, alpha, NaN and ±Inf into the mask that a window has so far, if any. Gives nothing when no pixel is
 * masked. `samples` holds every channel that has a say.
 */
export function foldMask(source: Source, samples: Map<number, Samples>, own?: Uint8Array): Uint8Array | undefined {
  const { type, nodata, channels, alphas, noticed } = source;
  const [size, float] = [bytesPerSample(type), type[0] === 'f'];
  const pixels = (samples.get(channels[0]) as Samples).length;
  const tolerance = source.longIntegers ? 0 : NODATA_TOLERANCE;
  const nodataOf = new Map(nodata?.channels.map((channel, index) => [channel, nodata.values[index]]));
  const bands = new Set(channels);
  const tested = new Set([...nodataOf.keys(), ...(float ? channels : [])]);
  // Where all must equal nodata, a pixel is valid from the first that differs, or if some band has no nodata.
  const first = !nodata || nodata.in === 'any' || nodata.values.some(Number.isNaN) ? 1 : 0;
  const { kernel, heap, at } = workspace(BATCH * size + 128, BATCH, BATCH);
  // A byte a pixel each: whether it is valid so far, and whether it has passed the test in hand.
  const [loaded, valid, passed] = at;
  let mask: Uint8Array | undefined;
  for (let start = 0; start < pixels; start += BATCH) {
    const count = Math.min(BATCH, pixels - start);
    const load = (data?: Samples): void => heap.set(bytesOf((data as Samples).subarray(start, start + count)), loaded);
    const drop = (flags: number, value: number): number =>
      kernel.dropEqual(loaded, flags, count, size, float, value, tolerance);
    heap.fill(first, valid, valid + count).fill(1, passed, passed + count);
    for (const channel of tested) {
      const value = nodataOf.get(channel) ?? Number.NaN;
      load(samples.get(channel));
      if (float && bands.has(channel)) kernel.dropNonFinite(loaded, passed, count, size);
      if (Number.isNaN(value)) continue;
      if (nodata?.in === 'any') drop(valid, value);
      else kernel.compare(loaded, valid, count, size, float, value, tolerance);
    }
    if (float) kernel.dropEqual(passed, valid, count, 1, false, 0, 0);
    for (const alpha of alphas) {
      load(samples.get(alpha));
      drop(valid, 0);
      if (!source.doubtfulAlpha || noticed?.[DOUBTS.gradedAlpha] !== 0) continue;
      heap.fill(1, passed, passed + count);
      for (const extreme of [0, 255, float ? 1 : 65_535]) drop(passed, extreme);
      if (heap.subarray(passed, passed + count).includes(1)) noticed[DOUBTS.gradedAlpha] = 1;
    }
    if (own) {
      load(own);
      kernel.dropEqual(loaded, valid, count, 1, false, 0, 0);
    }
    const flags = heap.subarray(valid, valid + count);
    if (noticed && mayBePartial(source) && flags.includes(BOTH_WAYS)) noticed[DOUBTS.partialNodata] = 1;
    if (nodata) kernel.keepDifferent(valid, count);
    if (!mask && flags.includes(0)) mask = (own ?? new Uint8Array(pixels)).fill(1, 0, start);
    mask?.set(flags, start);
  }
  return mask;
}

export function checkExact(path: string, bands: Samples[], mask?: Uint8Array): void {
  for (const band of bands)
    for (let i = 0; i < band.length; i++)
      if (Math.abs(band[i]) > LARGEST_EXACT && mask?.[i] !== 0)
        refuse(path, 'it has integers beyond ±2^52, whose differences would be rounded; shift them or save floats');
}
