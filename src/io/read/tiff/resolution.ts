import type { Spacing } from '../../../core/raster/placement.js';
import { spacingIn, toSeconds } from '../spacing.js';
import type { Directory } from './directory.js';

const CENTIMETRE = 3;
/** A resolution that is coarser than this is a print size, and says nothing about the subject. */
const LEAST_PIXELS_PER_CM = 1000;

/** From the resolution tags, in ImageJ's unit where its description gives one. */
export function spacingOf(
  directory: Directory,
  imageJ: Map<string, string> | undefined,
  warnings: string[],
): Spacing | undefined {
  const [x = 1, y = x] = [directory.numbers('xResolution', 0, 1)[0], directory.numbers('yResolution', 0, 1)[0]];
  const unit = imageJ?.get('unit');
  if (!imageJ || unit === undefined) {
    if (directory.integer('resolutionUnit', 2) !== CENTIMETRE || x < LEAST_PIXELS_PER_CM) return undefined;
    return spacingIn(
      [x, y].map((pixels) => [1e4 / pixels, 'µm']),
      Number.NaN,
      warnings,
    );
  }
  // ImageJ leaves out a slice spacing of 1.
  const z = Number(imageJ.get('spacing') ?? (Number(imageJ.get('slices')) > 1 ? 1 : Number.NaN));
  return spacingIn(
    [
      [1 / x, unit],
      [1 / y, imageJ.get('yunit') ?? unit],
      [Math.abs(z), imageJ.get('zunit') ?? unit],
    ],
    toSeconds(Number(imageJ.get('finterval')), imageJ.get('tunit')),
    warnings,
  );
}
