import { InputError, UsageError } from '../core/errors.js';
import { toGrey, toLab, WHITE } from '../core/prepare/colour.js';
import { gaussianRadius, MAX_SIGMA, smooth } from '../core/prepare/smooth.js';
import { type Box, grow, type Shape } from '../core/raster/box.js';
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
  const { colour, smooth: sigma = 0 } = preparation;
  if (!(sigma >= 0 && sigma <= MAX_SIGMA))
    throw new UsageError(`smooth must be a number of pixels from 0 to ${MAX_SIGMA}, but is ${sigma}`);
  if (colour) checkColour(source, colour);
  const type = colour === 'lab' ? 'f32' : source.type;
  const float = type === 'u32' || type === 'i32' || type === 'f64' ? 'f64' : 'f32';
  return { type: sigma > 0 ? float : type, bands: colour === 'grey' ? 1 : source.bands };
}

/** What smoothing a box of this shape holds: its margin as read and converted, and the outcome of each pass. */
export function smoothingBytes(source: Source, preparation: Preparation, shape: Shape): number {
  if (!preparation.smooth) return 0;
  const { type, bands } = preparedImage(source, preparation);
  // One pixel more, for the neighbours that a block reads.
  const margin = 2 * (gaussianRadius(preparation.smooth) + 1);
  const wide = (side: keyof Shape): number => Math.min(source[side], shape[side] + margin);
  const prepared = bands * bytesPerSample(type) + 1;
  const read = source.bands * bytesPerSample(source.type) + 1 + (preparation.colour ? prepared : 0);
  const passes = shape.width * (wide('height') + shape.height) * wide('depth');
  return wide('width') * wide('height') * wide('depth') * read + passes * prepared;
}

/** A window after the change of colour, then the smoothing. A pixel's value does not depend on the box. */
export async function readPrepared(source: Source, preparation: Preparation, frame: number, box: Box): Promise<Window> {
  const { colour, smooth: sigma = 0 } = preparation;
  const { type } = preparedImage(source, preparation);
  let window = await readWindow(source, frame, sigma > 0 ? grow(box, gaussianRadius(sigma), source) : box);
  if (colour === 'lab') window = toLab(checkUnitRange(source, window));
  if (colour === 'grey' && window.bands > 1) window = toGrey(window);
  return sigma > 0 ? smooth(window, box, sigma, type as 'f32' | 'f64') : window;
}
