// The settings that say how a file is read.
import { areAxes } from '../../io/read/axes.js';
import type { ReadOptions } from '../../io/read/options.js';
import { listOf, NODATA, numeric, oneOf, PATH, type Rule } from './rules.js';
import type { Table, Values } from './table.js';

const AXES: Rule<string> = {
  expected: 'letters out of T, C, Z, Y and X, such as ZCYX',
  schema: { type: 'string', pattern: '^([TCZYXtczyx]([1-9][0-9]*)?){2,5}$' },
  read: (given) => (typeof given === 'string' && areAxes(given.toUpperCase()) ? given.toUpperCase() : undefined),
};

const COUNT = numeric('integer', 1);
const SERIES: Rule<number | 'all'> = {
  expected: 'a number from 1, or all',
  schema: { anyOf: [COUNT.schema, { const: 'all' }] },
  read: (given) => oneOf(['all']).read(given) ?? COUNT.read(given),
};

export const READING = {
  bands: { rule: listOf(COUNT), help: 'The bands to use, counted from 1', otherwise: 'all' },
  stack: {
    rule: oneOf(['auto', 'planes', 'volume', 'bands']),
    help: 'How to take pages; with volume or bands, the files of a folder are one image',
    otherwise: 'auto',
  },
  axes: {
    rule: AXES,
    help: 'What the axes of an array, the pages of a file or the numbers in file names are, as ZCYX',
  },
  series: { rule: SERIES, help: 'Which image of a file that holds several, or all', otherwise: '1' },
  nodata: { rule: NODATA, help: 'The value that masks a pixel, or none', otherwise: "the file's own" },
  'nodata-in': { rule: oneOf(['all', 'any']), help: 'Which bands must equal nodata to mask a pixel', otherwise: 'all' },
  mask: { rule: PATH, help: 'Mask the pixels where this is 0: a file, or a folder with a file per image' },
} satisfies Table;

/** These go into a result's fingerprint as they are, so a new option has to be absent unless it was given. */
export function readOptionsOf(given: Values<typeof READING>): ReadOptions {
  const { bands, stack = 'auto', nodata, axes, series, mask } = given;
  return { bands, stack, nodata, nodataIn: given['nodata-in'] === 'any' ? 'any' : undefined, axes, series, mask };
}
