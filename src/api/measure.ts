import { OUTPUTTING } from '../batch/job/settings.js';
import { measuredBands } from '../pipeline/cut/measured.js';
import { measureRows } from '../pipeline/outputs/measure.js';
import { outputsNeed } from '../pipeline/outputs/outputs.js';
import { checkOptions, WORK } from './options.js';
import type { Image, MeasureOptions, Pixels, Regions, Row } from './types.js';
import { contentOf, imageUnder } from './values.js';
import { complete, subjectOf, type Working } from './work.js';

/**
 * Measures each region: an object for each, keyed by the columns of the table. The image may be any on the same grid,
 * and is by default the one that was segmented.
 *
 * @example
 * const rows = await measure(regions, image);
 * rows[0].pixels;
 */
export async function measure(regions: Regions, image?: Image | Pixels, options: MeasureOptions = {}): Promise<Row[]> {
  const { labelling, hierarchy } = contentOf('measure', 'regions', regions);
  // As in `segment`, all of the file's bands; but an image that the caller names is measured as it is.
  const usual = !image && contentOf('measure', 'hierarchy', hierarchy).segmented ? 'all' : undefined;
  const checked = checkOptions<Omit<MeasureOptions, 'memory'> & Working>('measure', options, {
    measure: OUTPUTTING.measure,
    ...WORK,
  });
  const under = imageUnder('measure', regions, image);
  const bands = under ? await measuredBands(under.source, under.reading, checked.measure ?? usual) : {};
  const { value } = await complete(subjectOf(labelling.grid), checked, (threads) => ({
    need: outputsNeed(labelling.grid, ['table'], bands, threads, regions.count),
    run: (context) => measureRows(labelling, bands, context),
  }));
  return value as Row[];
}
