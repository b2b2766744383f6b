import { pixelCount } from '../raster/box.js';
import { allocate, type Samples, type SampleType, sampleTypeOf } from '../raster/samples.js';
import type { Window } from '../raster/window.js';
import { prepareKernel } from './kernel.js';

/** The sample that stands for full intensity, in the types for which that is settled. */
export const WHITE: Partial<Record<SampleType, number>> = { u8: 255, u16: 65535, f32: 1, f64: 1 };

/** Rec. 601 luma of three bands, in their own type: integers are rounded to the nearest, halves up. */
export function toGrey(window: Window): Window {
  const { data } = window;
  const type = sampleTypeOf(data);
  const pixels = pixelCount(window.box);
  const grey = allocate(type, pixels);
  const whole = !type.startsWith('f');
  for (let i = 0; i < pixels; i++) {
    // Taken around green, so that a neutral pixel keeps its value to the last bit.
    const green = data[pixels + i];
    const thousandths = 299 * (data[i] - green) + 114 * (data[2 * pixels + i] - green);
    grey[i] = green + (whole ? Math.floor((thousandths + 500) / 1000) : thousandths / 1000);
  }
  return { ...window, bands: 1, data: grey };
}

function linearLight(value: number): number {
  return value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
}

const PIXELS_AT_ONCE = 1024;
const lightTables = new Map<number, Float64Array>();

/** Undoes sRGB's transfer curve, from a table for integers. */
function fillLight(samples: Samples, white: number, light: Float64Array): void {
  if (white === 1) {
    for (let i = 0; i < samples.length; i++) light[i] = linearLight(samples[i]);
    return;
  }
  const table = lightTables.get(white) ?? new Float64Array(white + 1).map((_, sample) => linearLight(sample / white));
  lightTables.set(white, table);
  for (let i = 0; i < samples.length; i++) light[i] = table[samples[i]];
}

/** CIELAB under D65 of three sRGB bands, or the lightness alone of one. */
export function toLab(window: Window): Window {
  const { data, bands } = window;
  const pixels = pixelCount(window.box);
  const white = WHITE[sampleTypeOf(data)] as number;
  const { call, input, output } = prepareKernel();
  const lab = new Float32Array(data.length);
  for (let first = 0; first < pixels; first += PIXELS_AT_ONCE) {
    const count = Math.min(PIXELS_AT_ONCE, pixels - first);
    for (let band = 0, from = first; band < bands; band++, from += pixels)
      fillLight(data.subarray(from, from + count), white, input.subarray(band * PIXELS_AT_ONCE));
    call.toLab(input.byteOffset, output.byteOffset, bands, PIXELS_AT_ONCE, count);
    for (let band = 0, from = 0; band < bands; band++, from += PIXELS_AT_ONCE)
      lab.set(output.subarray(from, from + count), band * pixels + first);
  }
  return { ...window, data: lab };
}
