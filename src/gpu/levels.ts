import type { GradientRequest, Gradients } from '../core/raster/gradient-stage.js';
import { DIRECTIONS, levelTypeOf, type Metric } from '../core/raster/grid.js';
import { bytesOf, type Levels, type LevelType, sampleTypeOf } from '../core/raster/samples.js';

/** Loops in GLSL need a bound, and llvmpipe silently leaves all loops after 65,535 turns; a band takes up to 36. */
export const MOST_BANDS = 1024;

export function levelTypeFor({ pixels, metric }: GradientRequest): LevelType {
  return levelTypeOf(sampleTypeOf(pixels.data), pixels.bands, metric);
}

/** All metrics are the same on one band. */
export function normOf({ pixels, metric }: GradientRequest): Metric {
  return pixels.bands === 1 ? 'linf' : metric;
}

export function directionCount({ connectivity }: GradientRequest): number {
  return DIRECTIONS[connectivity].length;
}

/** Why no device can do this request, whatever its values. */
export function refusalOf(request: GradientRequest): string | undefined {
  const type = sampleTypeOf(request.pixels.data);
  if (request.pixels.bands > MOST_BANDS) return `there are more than ${MOST_BANDS} bands`;
  if (type === 'f64') return 'the device has no f64';
  if (type === 'f32' && normOf(request) !== 'linf')
    return `${request.metric} of f32 bands needs f64, which the device lacks`;
}

/** Byte for byte, so that -0 and 0 differ. */
export function sameGradients(a: Gradients, b: Gradients): boolean {
  const bytes = (levels?: Levels): Uint8Array => bytesOf(levels ?? new Uint8Array());
  return (['gradient', 'range'] as const).every((map) => Buffer.compare(bytes(a[map]), bytes(b[map])) === 0);
}
