import { InputError } from '../core/errors.js';
import { toGrey, toLab, WHITE } from '../core/prepare/colour.js';
import { gaussianRadius, smooth } from '../core/prepare/smooth.js';
import { growAlong, sigmasOf } from '../core/prepare/widths.js';
import type { Box, Shape } from '../core/raster/box.js';
import { bytesPerSample, type SampleType } from '../core/raster/samples.js';
import type { Window } from '../core/raster/window.js';
import type { Source } from '../io/read/source.js';
import { readWindow } from '../io/read/window.js';
import type { Preparation } from '../io/result/meta.js';

function checkColour({ path, type, bands }: Source, colour: 'grey' | 'lab'): void {
  if (bands !== 1 && bands !== 3)
    throw new InputError(
      `${path}: ‘colour’ ${colour} takes one band or three, but there are ${bands}; name red, green and blue with ‘bands’${bands === 4 ? ', or convert it to RGB if it is CMYK' : ''}`,
    );
  if (colour === 'lab' && !WHITE[type])
    throw new InputError(
      `${path}: ‘colour’ lab takes sRGB as u8, u16 or floats from 0 to 1, but the samples are ${type}; convert them, or leave ‘colour’ out`,
    );
}

/** Floats that run to 255 would give a lightness in the thousands. Resampling may overshoot 1 a little. */
function checkUnitRange({ path, type }: Source, window: Window): Window {
  const { data, mask } = window;
  for (let i = 0; WHITE[type] === 1 && i < data.length; i++)
    if (Math.abs(data[i]) > 2 && mask?.[i % mask.length] !== 0)
      throw new InputError(
        `${path}: ‘colour’ lab takes floats from 0 to 1, but one is ${data[i]}; scale them, or leave ‘colour’ out`,
      );
  return window;
}

/** The type and bands of the windows that `readPrepared` gives. Throws when the preparation does not suit the source. */
export function preparedImage(source: Source, preparation: Preparation): { type: SampleType; bands: number } {
  const { colour } = preparation;
  const smoothed = sigmasOf(preparation.smooth).some(Boolean);
  if (colour) checkColour(source, colour);
  const type = colour === 'lab' ? 'f32' : source.type;
  const float = type === 'u32' || type === 'i32' || type === 'f64' ? 'f64' : 'f32';
  return { type: smoothed ? float : type, bands: colour === 'grey' ? 1 : source.bands };
}

/** One width in pixels is several widths in the world, where the sides of a voxel differ by half or more. */
export function smoothingWarning({ spacing, depth }: Source, { smooth: sigma }: Preparation): string | undefined {
  if (typeof sigma !== 'number' || sigma === 0 || !spacing) return undefined;
  const sides = [spacing.x, spacing.y, ...(depth > 1 && spacing.z ? [spacing.z] : [])];
  const finest = Math.min(...sides);
  if (!(Math.max(...sides) >= 1.5 * finest)) return undefined;
  const rounded = (value: number): number => Number(value.toPrecision(3));
  const [x, y, z = 0] = sides.map((side) => rounded((sigma * finest) / side));
  return `‘smooth’ ${sigma} is in pixels along every axis, but the ${sides.length > 2 ? 'voxels' : 'pixels'} are ${sides.map(rounded).join(' × ')} ${spacing.unit}; for the same width in all directions give ‘smooth’ ${z},${y},${x}`;
}

/** What smoothing a box of this shape holds: its margin as read and converted, and the outcome of each pass. */
export function smoothingBytes(source: Source, preparation: Preparation, shape: Shape): number {
  const [width, height, depth] = sigmasOf(preparation.smooth);
  if (!(width || height || depth)) return 0;
  const { type, bands } = preparedImage(source, preparation);
  // One pixel more, for the neighbours that a block reads.
  const margin = (side: keyof Shape): number => 2 * (gaussianRadius({ width, height, depth }[side]) + 1);
  const wide = (side: keyof Shape): number => Math.min(source[side], shape[side] + margin(side));
  const prepared = bands * bytesPerSample(type) + 1;
  const read = source.bands * bytesPerSample(source.type) + 1 + (preparation.colour ? prepared : 0);
  const passes = shape.width * (wide('height') + shape.height) * wide('depth');
  return wide('width') * wide('height') * wide('depth') * read + passes * prepared;
}

/** A window after the change of colour, then the smoothing. A pixel's value does not depend on the box. */
export async function readPrepared(source: Source, preparation: Preparation, frame: number, box: Box): Promise<Window> {
  const { colour } = preparation;
  const sigmas = sigmasOf(preparation.smooth);
  const { type } = preparedImage(source, preparation);
  let window = await readWindow(source, frame, growAlong(box, sigmas.map(gaussianRadius), source));
  if (colour === 'lab') window = toLab(checkUnitRange(source, window));
  if (colour === 'grey' && window.bands > 1) window = toGrey(window);
  return sigmas.some(Boolean) ? smooth(window, box, sigmas, type as 'f32' | 'f64') : window;
}
