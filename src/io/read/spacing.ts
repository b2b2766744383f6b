// The size of a voxel, from lengths in whatever units a file names.
import type { Spacing } from '../../core/raster/placement.js';

export type Length = [value: number, unit: string];

const PREFIXES: [symbol: string, name: string, exponent: number][] = [
  ['Y', 'yotta', 24],
  ['Z', 'zetta', 21],
  ['E', 'exa', 18],
  ['P', 'peta', 15],
  ['T', 'tera', 12],
  ['G', 'giga', 9],
  ['M', 'mega', 6],
  ['k', 'kilo', 3],
  ['h', 'hecto', 2],
  ['da', 'deca', 1],
  ['', '', 0],
  ['d', 'deci', -1],
  ['c', 'centi', -2],
  ['m', 'milli', -3],
  ['µ', 'micro', -6],
  ['n', 'nano', -9],
  ['p', 'pico', -12],
  ['f', 'femto', -15],
  ['a', 'atto', -18],
  ['z', 'zepto', -21],
  ['y', 'yocto', -24],
];
const INCH = 25_400;
const SPELLINGS: [RegExp, string][] = [
  [/^(microns?|[uμ]m)$/i, 'µm'],
  [/^([aå]ngstr[oö]ms?|\u212b)$/i, 'Å'],
  [/^inches$/i, 'inch'],
  [/^(foot|feet)$/i, 'ft'],
  [/^yards?$/i, 'yd'],
  [/^miles?$/i, 'mi'],
  [/^[uμ]s$/, 'µs'],
  [/^secs?$/, 's'],
  [/^msec$/, 'ms'],
  [/^minutes?$/, 'min'],
  [/^(hr|hours?)$/, 'h'],
  [/^days?$/, 'd'],
];

function prefixed(unit: string, shift: number): [string, number][] {
  return PREFIXES.map(([symbol, , exponent]) => [symbol + unit, Number(`1e${exponent + shift}`)]);
}

const MICROMETRES = new Map([
  ...prefixed('m', 6),
  ...Object.entries({ Å: 1e-4, in: INCH, inch: INCH, thou: INCH / 1000, li: INCH / 12, pt: INCH / 72 }),
  ...Object.entries({ ft: 12 * INCH, yd: 36 * INCH, mi: 63_360 * INCH }),
]);
const SECONDS = new Map([...prefixed('s', 0), ...Object.entries({ min: 60, h: 3600, d: 86_400 })]);

function symbolOf(name: string): string {
  const [, prefix, base] = /^([a-z]*?)(met(?:er|re)|second)s?$/.exec(name.toLowerCase()) ?? [];
  const symbol = PREFIXES.find(([, word]) => word === prefix)?.[0];
  if (symbol !== undefined) return symbol + base[0];
  return SPELLINGS.find(([pattern]) => pattern.test(name))?.[1] ?? name;
}

/** NaN for a unit that is not known. */
export function toSeconds(value: number, unit = 's'): number {
  return value * (SECONDS.get(symbolOf(unit)) ?? Number.NaN);
}

/** Puts three lengths into the first one's unit. What is missing or not positive is left out. */
export function spacingIn(lengths: Length[], frameSeconds: number, warnings: string[]): Spacing | undefined {
  const known = (value: number): boolean => Number.isFinite(value) && value > 0;
  const unit = symbolOf(lengths[0][1]);
  const sizeOf = (name: string): number => MICROMETRES.get(symbolOf(name)) ?? Number.NaN;
  const [x, y, z] = lengths.map(([value, own]) =>
    symbolOf(own) === unit ? value : (value * sizeOf(own)) / sizeOf(unit),
  );
  if (!known(x) || /^(pixels?)?$/i.test(unit)) return undefined;
  const odd = lengths.find(([value], axis) => known(value) && !known([x, y, z][axis]));
  if (odd) warnings.push(`its voxel size in "${odd[1]}" cannot be put into "${unit}", and is left out`);
  if (odd && odd === lengths[1]) return undefined;
  return { x, y: known(y) ? y : x, ...(known(z) && { z }), unit, ...(known(frameSeconds) && { frameSeconds }) };
}
