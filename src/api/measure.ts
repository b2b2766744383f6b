import { OUTPUTTING } from '../batch/job/settings.js';
import { UsageError } from '../core/errors.js';
import { measuredBands } from '../pipeline/cut/measured.js';
import { measureRows } from '../pipeline/outputs/measure.js';
import { outputsNeed } from '../pipeline/outputs/outputs.js';
import { describeGrid } from '../pipeline/values/grid.js';
import { checkOptions, WORK } from './options.js';
import type { Image, MeasureOptions, Pixels, Regions, Row } from './types.js';
import { contentOf, type ImageContent, imageOf } from './values.js';
import { complete, subjectOf, type Working } from './work.js';

/** The image that the caller names, or else the one that the regions were made from, if it can be had. */
export function imageUnder(call: string, regions: Regions, named?: Image | Pixels): ImageContent | undefined {
  const { hierarchies, reading } = contentOf(call, 'hierarchy', contentOf(call, 'regions', regions).hierarchy);
  if (!named) return hierarchies.origin && { source: hierarchies.origin.source, reading };
  const image = imageOf(call, named);
  if (describeGrid(image.source) === describeGrid(regions)) return image;
  throw new UsageError(
    `${call}: the image is ${describeGrid(image.source)}, but the regions are ${describeGrid(regions)}`,
  );
}

/** The bands of an image that the caller names are measured as they are. */
export function usualBands(regions: Regions, named?: Image | Pixels): 'all' | undefined {
  return !named && contentOf('', 'hierarchy', contentOf('', 'regions', regions).hierarchy).segmented
    ? 'all'
    : undefined;
}

/**
 * Measures each region: an object for each, keyed by the columns of the table. The image may be any on the same grid,
 * and is by default the one that was segmented.
 *
 * @example
 * const rows = await measure(regions, image);
 * rows[0].pixels;
 */
export async function measure(regions: Regions, image?: Image | Pixels, options: MeasureOptions = {}): Promise<Row[]> {
  const { labelling } = contentOf('measure', 'regions', regions);
  const checked = checkOptions<Omit<MeasureOptions, 'memory'> & Working>('measure', options, {
    measure: OUTPUTTING.measure,
    ...WORK,
  });
  const under = imageUnder('measure', regions, image);
  const bands = under
    ? await measuredBands(under.source, under.reading, checked.measure ?? usualBands(regions, image))
    : {};
  const { value } = await complete(subjectOf(labelling.grid), checked, (threads) => ({
    need: outputsNeed(labelling.grid, ['table'], bands, threads, regions.count),
    run: (context) => measureRows(labelling, bands, context),
  }));
  return value;
}
