import { bytesOf, bytesPerSample, type Samples } from '../../core/raster/samples.js';
import { refuse } from './file.js';
import { workspace } from './kernel.js';
import type { Source } from './source.js';

const BATCH = 2 ** 15;
/** Up to here every integer, and every difference of two, is an exact f64. */
const LARGEST_EXACT = 2 ** 52;

/** Folds nodata, alpha, NaN and ±Inf into the file's own mask, if any. Gives nothing when no pixel is masked. */
export function foldMask(
  source: Source,
  bands: Samples[],
  alphas: Samples[],
  own?: Uint8Array,
): Uint8Array | undefined {
  const { type, nodata } = source;
  const [size, float, pixels] = [bytesPerSample(type), type[0] === 'f', bands[0].length];
  const { kernel, heap, at } = workspace(BATCH * size + 128, BATCH, BATCH);
  const [samples, valid, finite] = at;
  let mask: Uint8Array | undefined;
  for (let start = 0; start < pixels; start += BATCH) {
    const count = Math.min(BATCH, pixels - start);
    const load = (data: Samples): void => heap.set(bytesOf(data.subarray(start, start + count)), samples);
    heap.fill(nodata === undefined ? 1 : 0, valid, valid + count).fill(1, finite, finite + count);
    for (const band of float || nodata !== undefined ? bands : []) {
      load(band);
      if (nodata !== undefined) kernel.flagDifferent(samples, valid, count, size, float, nodata);
      if (float) kernel.dropNonFinite(samples, finite, count, size);
    }
    if (float) kernel.dropEqual(finite, valid, count, 1, false, 0);
    for (const alpha of alphas) {
      load(alpha);
      kernel.dropEqual(samples, valid, count, size, float, 0);
    }
    if (own) {
      load(own);
      kernel.dropEqual(samples, valid, count, 1, false, 0);
    }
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
