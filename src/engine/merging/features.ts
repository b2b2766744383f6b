// From a window of samples to the kernel's planes of features.
import { pixelCount } from '../../core/raster/box.js';
import type { Window } from '../../core/raster/window.js';
import { copyIn, type Kernel } from './kernel.js';

/** A unit of CIELAB's lightness, in features. */
export const UNIT = 32;
/** A unit of its a and b. They count double, as shadows and shading change them less than they do lightness. */
export const CHROMA = 2 * UNIT;
export const MOST_PLANES = 7;

/** A feature is gain × curve((sample − origin) × slope) + offset, where the curve is t, or ±log₂(1 + |t|). */
export interface BandScale {
  origin: number;
  slope: number;
  logarithmic: boolean;
  gain: number;
  offset: number;
}

export interface Scaling {
  /** Absent for 8-bit sRGB, which becomes CIELAB. */
  bands?: BandScale[];
  /** Where there are more bands than planes: for each plane, the weight of each band. */
  mixture?: number[][];
}

function planeCount({ bands, mixture }: Scaling): number {
  return mixture?.length ?? bands?.length ?? 3;
}

function scaleBands(kernel: Kernel, { box, data }: Window, bands: BandScale[], mixture?: number[][]): void {
  const pixels = pixelCount(box);
  const address = kernel.reserve(4 * pixels);
  const floats = new Float32Array(kernel.memory.buffer, address, pixels);
  // The kernel's floats would lose a narrow range that lies far from 0, or one that lies beyond their own.
  const wide = data.BYTES_PER_ELEMENT >= 4 && !(data instanceof Float32Array);
  for (const plane of mixture?.keys() ?? []) kernel.clearPlane(plane);
  for (const [band, { origin, slope, logarithmic, gain, offset }] of bands.entries()) {
    const samples = data.subarray(band * pixels, (band + 1) * pixels);
    if (wide) for (let p = 0; p < pixels; p++) floats[p] = (samples[p] - origin) * slope;
    else floats.set(samples);
    const target = mixture?.length ?? band;
    kernel.scaleBand(address, target, wide ? 0 : origin, wide ? 1 : slope, +logarithmic, gain, offset);
    for (const [plane, weights] of mixture?.entries() ?? [])
      kernel.mixPlane(target, plane, Math.round(32767 * weights[band]));
  }
}

/** Starts the kernel afresh on a window. `reach` is the radius of the smoothing along x that is to follow. */
export function loadFeatures(kernel: Kernel, window: Window, scaling: Scaling, reach = 0): void {
  const { width, height, depth } = window.box;
  kernel.beginWindow(width, height, depth, planeCount(scaling), reach);
  const mark = kernel.arenaMark();
  kernel.setMask(window.mask ? copyIn(kernel, window.mask) : 0);
  if (scaling.bands) scaleBands(kernel, window, scaling.bands, scaling.mixture);
  else kernel.labFeatures(copyIn(kernel, window.data), CHROMA);
  kernel.releaseTo(mark);
}

/** The planes of features for a window of one row. */
export function featuresOfRow(kernel: Kernel, row: Window, scaling: Scaling): Int16Array[] {
  loadFeatures(kernel, row, scaling);
  return Array.from({ length: planeCount(scaling) }, (_, plane) =>
    new Int16Array(kernel.memory.buffer, kernel.plane(plane), row.box.width).slice(),
  );
}
