import { pixelCount } from '../raster/box.js';
import { allocate, type SampleType, sampleTypeOf } from '../raster/samples.js';
import type { Window } from '../raster/window.js';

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

function labCurve(ratio: number): number {
  return ratio > 216 / 24389 ? Math.cbrt(ratio) : (841 / 108) * ratio + 4 / 29;
}

const lightTables = new Map<number, Float64Array>();

/** Undoes sRGB's transfer curve, from a table for integers. */
function lightOf(white: number): (sample: number) => number {
  if (white === 1) return linearLight;
  const table = lightTables.get(white) ?? new Float64Array(white + 1).map((_, sample) => linearLight(sample / white));
  lightTables.set(white, table);
  return (sample) => table[sample];
}

/** CIELAB under D65 of three sRGB bands, or the lightness alone of one. */
export function toLab(window: Window): Window {
  const { data, bands } = window;
  const pixels = pixelCount(window.box);
  const light = lightOf(WHITE[sampleTypeOf(data)] as number);
  const lab = new Float32Array(data.length);
  for (let i = 0; i < pixels; i++) {
    if (bands === 1) {
      lab[i] = 116 * labCurve(light(data[i])) - 16;
      continue;
    }
    // Over the white point, each row of the sRGB matrix sums to 1. Taken around green, a neutral pixel has a = b = 0.
    const green = light(data[pixels + i]);
    const red = light(data[i]) - green;
    const blue = light(data[2 * pixels + i]) - green;
    const y = labCurve(green + 0.2126729 * red + 0.072175 * blue);
    lab[i] = 116 * y - 16;
    lab[pixels + i] = 500 * (labCurve(green + 0.4339499 * red + 0.1898403 * blue) - y);
    lab[2 * pixels + i] = 200 * (y - labCurve(green + 0.0177566 * red + 0.8727755 * blue));
  }
  return { ...window, data: lab };
}
