import { pixelCount, type Shape } from '../../core/raster/box.js';
import { refuse } from './refusals.js';

/** Well above what real data needs, so that a header which claims more is taken for damage. */
export const LIMITS = {
  side: 2 ** 24,
  bands: 65_535,
  /** Slices times frames, and the pages of a TIFF. */
  planes: 2 ** 22,
  /** In all frames together. */
  pixels: 2 ** 44,
  /** One decoded row of a strip or tile. */
  rowBytes: 2 ** 28,
};

export function checkLimit(path: string, what: string, value: number, limit: number): void {
  if (value > limit)
    refuse(path, `it claims ${value} ${what}, and the limit is ${limit}; if the header is right, split the image`);
}

export function checkSize(path: string, image: Shape & { frames: number; channelCount: number }): void {
  if (!(pixelCount(image) * image.frames * image.channelCount > 0))
    refuse(path, 'it has no pixels, as one of its axes has length 0; export it again');
  checkLimit(path, 'pixels on a side', Math.max(image.width, image.height), LIMITS.side);
  checkLimit(path, 'bands', image.channelCount, LIMITS.bands);
  checkLimit(path, 'planes', image.depth * image.frames, LIMITS.planes);
  checkLimit(path, 'pixels', pixelCount(image) * image.frames, LIMITS.pixels);
}
