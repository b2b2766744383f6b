import type { Georeference, Spacing } from '../../../core/raster/placement.js';
import { damaged } from '../file.js';
import type { Directory } from './directory.js';

const GEO_TAGS = [
  'pixelScale',
  'tiepoints',
  'transformation',
  'keyDirectory',
  'doubleParams',
  'rpcCoefficients',
] as const;
const MOST_GEO_VALUES = 2 ** 22;
const MICROMETRES: Record<string, number> = {
  Å: 1e-4,
  pm: 1e-6,
  nm: 1e-3,
  µm: 1,
  mm: 1e3,
  cm: 1e4,
  m: 1e6,
  inch: 25_400,
};
const SECONDS: Record<string, number> = {
  ns: 1e-9,
  µs: 1e-6,
  us: 1e-6,
  ms: 1e-3,
  msec: 1e-3,
  s: 1,
  sec: 1,
  min: 60,
  h: 3600,
  hr: 3600,
  hour: 3600,
  d: 86_400,
};
const CENTIMETRE = 3;
/** A resolution that is coarser than this is a print size, and says nothing about the subject. */
const LEAST_PIXELS_PER_CM = 1000;

export function georeferenceOf(directory: Directory): Georeference | undefined {
  const found: Georeference = {};
  for (const tag of GEO_TAGS) {
    if (directory.count(tag) > MOST_GEO_VALUES) damaged(directory.tiff.file.path, 'its georeferencing is too long');
    if (directory.count(tag) > 0) found[tag] = directory.numbers(tag);
  }
  if (directory.count('asciiParams') > MOST_GEO_VALUES)
    damaged(directory.tiff.file.path, 'its georeferencing is too long');
  if (directory.count('asciiParams') > 0) {
    const stored = directory.bytes('asciiParams');
    found.asciiParams = directory.text('asciiParams');
    if (!stored.equals(Buffer.from(`${found.asciiParams}\0`))) found.asciiBytes = [...stored];
  }
  return Object.keys(found).length > 0 ? found : undefined;
}

function unitNamed(name: string): string {
  if (/^(microns?|micromet(er|re)s?|[uμ]m)$/i.test(name)) return 'µm';
  const prefixed = /^(nano|milli|centi|)met(?:er|re)s?$/i.exec(name);
  return prefixed ? `${prefixed[1].slice(0, 1).toLowerCase()}m` : name;
}

export function toSeconds(value: number, unit = 's'): number {
  return value * SECONDS[unit];
}

type Length = [value: number, unit: string];

/** Puts three lengths into the first one's unit. What is missing or not positive is left out. */
export function spacingIn(
  [x, name]: Length,
  yLength: Length,
  zLength: Length,
  frameSeconds: number,
): Spacing | undefined {
  const unit = unitNamed(name);
  const known = (value: number): boolean => Number.isFinite(value) && value > 0;
  const [y, z] = [yLength, zLength].map(([value, own]) =>
    unitNamed(own) === unit ? value : (value * MICROMETRES[unitNamed(own)]) / MICROMETRES[unit],
  );
  if (!known(x) || /^(pixels?)?$/i.test(unit)) return undefined;
  return { x, y: known(y) ? y : x, ...(known(z) && { z }), unit, ...(known(frameSeconds) && { frameSeconds }) };
}

/** From the resolution tags, in ImageJ's unit where its description gives one. */
export function spacingOf(directory: Directory, imageJ = new Map<string, string>()): Spacing | undefined {
  const [x = 1, y = x] = [directory.numbers('xResolution', 0, 1)[0], directory.numbers('yResolution', 0, 1)[0]];
  const unit = imageJ.get('unit');
  if (unit === undefined) {
    if (directory.integer('resolutionUnit', 2) !== CENTIMETRE || x < LEAST_PIXELS_PER_CM) return undefined;
    return spacingIn([1e4 / x, 'µm'], [1e4 / y, 'µm'], [Number.NaN, 'µm'], Number.NaN);
  }
  // ImageJ leaves out a slice spacing of 1.
  const z = Number(imageJ.get('spacing') ?? (Number(imageJ.get('slices')) > 1 ? 1 : Number.NaN));
  const seconds = toSeconds(Number(imageJ.get('finterval')), imageJ.get('tunit'));
  return spacingIn(
    [1 / x, unit],
    [1 / y, imageJ.get('yunit') ?? unit],
    [Math.abs(z), imageJ.get('zunit') ?? unit],
    seconds,
  );
}
