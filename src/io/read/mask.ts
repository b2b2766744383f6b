import { bytesOf, bytesPerSample, type Samples } from '../../core/raster/samples.js';
import { workspace } from './kernel.js';
import { NODATA_TOLERANCE } from './nodata.js';
import { refuse } from './refusals.js';
import type { Source } from './source.js';
import { DOUBTS, mayBePartial } from './warnings.js';

const BATCH = 2 ** 15;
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
  const { kernel, heap, at } = workspace(BATCH * size + 128, BATCH, BATCH);
  // A byte a pixel each: whether it is valid so far, and whether it has passed the test in hand.
  const [loaded, valid, passed] = at;
  let [start, count] = [0, 0];
  const load = (data: Samples): void => heap.set(bytesOf(data.subarray(start, start + count)), loaded);
  const loadChannel = (channel: number): void => load(samples.get(channel) as Samples);
  const drop = (flags: number, value: number): number =>
    kernel.dropEqual(loaded, flags, count, size, float, value, tolerance);
  const watches = (doubt: number): boolean => noticed?.[doubt] === 0;
  const notice = (doubt: number): void => {
    if (noticed && heap.subarray(passed, passed + count).includes(1)) noticed[doubt] = 1;
  };

  function applyNodata({ channels: compared, values, in: needed }: NonNullable<typeof nodata>): void {
    heap.fill(needed === 'any' ? 1 : 0, valid, valid + count);
    for (const [index, channel] of compared.entries()) {
      loadChannel(channel);
      if (Number.isNaN(values[index])) {
        if (needed !== 'any') heap.fill(1, valid, valid + count);
      } else if (needed === 'any') drop(valid, values[index]);
      else kernel.flagDifferent(loaded, valid, count, size, float, values[index], tolerance);
    }
  }

  function lookForPartialNodata({ channels: compared, values }: NonNullable<typeof nodata>): void {
    heap.fill(1, passed, passed + count);
    for (const [index, channel] of compared.entries()) {
      loadChannel(channel);
      if (!Number.isNaN(values[index])) drop(passed, values[index]);
    }
    // What remains is valid, and yet has not passed.
    heap.copyWithin(loaded, passed, passed + count).copyWithin(passed, valid, valid + count);
    kernel.dropEqual(loaded, passed, count, 1, false, 1, 0);
    notice(DOUBTS.partialNodata);
  }

  function applyAlpha(channel: number): void {
    loadChannel(channel);
    drop(valid, 0);
    if (!source.doubtfulAlpha || !watches(DOUBTS.gradedAlpha)) return;
    heap.fill(1, passed, passed + count);
    for (const extreme of [0, 255, float ? 1 : 65_535]) drop(passed, extreme);
    notice(DOUBTS.gradedAlpha);
  }

  let mask: Uint8Array | undefined;
  for (; start < pixels; start += BATCH) {
    count = Math.min(BATCH, pixels - start);
    if (nodata) applyNodata(nodata);
    else heap.fill(1, valid, valid + count);
    for (const channel of float ? channels : []) {
      loadChannel(channel);
      kernel.dropNonFinite(loaded, valid, count, size);
    }
    alphas.forEach(applyAlpha);
    if (own) {
      load(own);
      kernel.dropEqual(loaded, valid, count, 1, false, 0, 0);
    }
    if (nodata && mayBePartial(source) && watches(DOUBTS.partialNodata)) lookForPartialNodata(nodata);
    const flags = heap.subarray(valid, valid + count);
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
