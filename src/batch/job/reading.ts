// The settings that say how a file is read.
import type { ReadOptions } from '../../io/read/options.js';
import { listOf, NODATA, numeric, oneOf } from './rules.js';
import type { Table, Values } from './table.js';

export const READING = {
  bands: { rule: listOf(numeric('integer', 1)), help: 'The bands to use, counted from 1', otherwise: 'all' },
  stack: {
    rule: oneOf(['auto', 'planes', 'volume']),
    help: 'How to take pages; with volume, a folder of numbered slices is one image',
    otherwise: 'auto',
  },
  nodata: { rule: NODATA, help: 'The value that masks a pixel, or none', otherwise: "the file's own" },
} satisfies Table;

/** These go into a result's fingerprint as they are, so a new option has to be absent unless it was given. */
export function readOptionsOf({ bands, stack = 'auto', nodata }: Values<typeof READING>): ReadOptions {
  return { bands, stack, nodata };
}
