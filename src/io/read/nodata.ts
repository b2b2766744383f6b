import { allocate, type SampleType } from '../../core/raster/samples.js';

/**
 * GDAL takes a float for nodata when the two differ by less than this share of their sum, since the value is often
 * rounded on its way into a tag. Where the sum overflows, as near the largest f32, any difference is less.
 */
export const NODATA_TOLERANCE = 2 ** -22;

/** The value as the type stores it, if it can. NaN and ±Inf need no rule of their own, as they always mask. */
export function heldAs(type: SampleType, value: number | undefined): number | undefined {
  if (value === undefined) return undefined;
  const [held] = allocate(type, 1).fill(value);
  // Nodata is written in decimal, so a float stands for its nearest f32.
  const near = type === 'f32' && (held !== 0 || value === 0);
  return Number.isFinite(held) && (near || held === value) ? held : undefined;
}

/** For one sample; kernels/codecs/mask.ts does the same for many. */
export function isNodata(sample: number, nodata: number | undefined, type: SampleType): boolean {
  if (sample === nodata) return true;
  if (nodata === undefined || type[0] !== 'f') return false;
  const sum = type === 'f32' ? Math.fround(sample + nodata) : sample + nodata;
  return Math.abs(sample - nodata) < NODATA_TOLERANCE * Math.abs(sum);
}
