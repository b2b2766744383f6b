// What the options and an image's headers settle before any pixel is read.
import { InputError, UsageError } from '../../core/errors.js';
import { MAX_SIGMA } from '../../core/prepare/widths.js';
import { pixelCount } from '../../core/raster/box.js';
import { type Geometry, geometryOf } from '../../engine/merging/geometry.js';
import type { Source } from '../../io/read/source.js';
import { preparedImage } from '../prepare.js';

export interface MergeOptions {
  /** Regions are connected through the sides of pixels, so 8 gives the same hierarchy as 4. Only 6 joins slices. */
  connectivity: 4 | 8 | 6;
  /** Regions of fewer pixels join a neighbour to make the atoms. */
  grain?: number;
  colour?: 'grey' | 'lab';
  /** In pixels: for all axes, or for (z,) y and x. */
  smooth?: number | number[];
  /** Has no effect, since the blocks are part of the definition. */
  tile?: number;
}

export interface Settings {
  geometry: Geometry;
  /** The change of colour that windows get as they are read. */
  colour?: 'grey' | 'lab';
  /** Whether those windows hold 8-bit sRGB, CIELAB, or bands that mean nothing in particular. */
  content: 'srgb' | 'lab' | 'bands';
}

const MOST_GRAIN = 2 ** 16;
/** Areas are counted in 32 bits. */
const MOST_PIXELS = 2 ** 32 - 1;

function sigmasOf(smooth: MergeOptions['smooth']): number[] | undefined {
  if (smooth === undefined) return undefined;
  const sigmas = typeof smooth === 'number' ? [smooth, smooth, smooth] : [...smooth].reverse();
  if (!sigmas.every((sigma) => sigma >= 0 && sigma <= MAX_SIGMA))
    throw new UsageError(`‘smooth’ must be a number of pixels from 0 to ${MAX_SIGMA}, but is ${smooth}`);
  return sigmas.length === 1 ? sigmasOf(sigmas[0]) : sigmas;
}

export function settingsOf(source: Source, { connectivity, grain, colour, smooth }: MergeOptions): Settings {
  if (grain !== undefined && !(Number.isInteger(grain) && grain >= 1 && grain <= MOST_GRAIN))
    throw new UsageError(`‘grain’ must be a whole number of pixels from 1 to ${MOST_GRAIN}, but is ${grain}`);
  if (pixelCount(source) > MOST_PIXELS)
    throw new InputError(
      `${source.path}: has ${pixelCount(source)} pixels in a frame, but merging takes at most ${MOST_PIXELS}; divide the image`,
    );
  // This throws if the colour does not suit the image.
  preparedImage(source, { colour });
  const geometry = geometryOf(source, { grain, sigmas: sigmasOf(smooth), separateSlices: connectivity !== 6 });
  if (source.type === 'u8' && source.bands === 3 && colour !== 'grey') return { geometry, content: 'srgb' };
  return { geometry, colour, content: colour === 'lab' ? 'lab' : 'bands' };
}
