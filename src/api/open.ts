import { READING, readOptionsOf } from '../batch/job/reading.js';
import { PATH_OR_URL } from '../batch/job/rules.js';
import { CUTTING } from '../batch/job/settings.js';
import { kebabCase, UsageError } from '../core/errors.js';
import { openSource } from '../io/read/open.js';
import { pickReadOptions } from '../io/read/options.js';
import { openResult as readResult } from '../io/result/open.js';
import { filesOfResult } from '../pipeline/cut/destinations.js';
import { findSource } from '../pipeline/cut/find-source.js';
import { openHierarchies, usualMap } from '../pipeline/stored.js';
import { checkHeld } from '../pipeline/values/hierarchies.js';
import { checkOptions } from './options.js';
import type { Hierarchy, Image, OpenOptions, OpenResultOptions, Pixels } from './types.js';
import { extentOf, type ImageContent, imageOf, makeValue } from './values.js';

async function openFile(path: string, options: OpenOptions): Promise<ImageContent> {
  const checked = Object.entries(checkOptions<object>('open', options, READING, []));
  const reading = readOptionsOf(Object.fromEntries(checked.map(([name, value]) => [kebabCase(name), value])));
  return { source: await openSource(path, reading), reading };
}

/**
 * Opens an image: a file, a folder of slices or a URL, of which only the headers are read; or pixels in memory.
 *
 * @example
 * const image = await open('scene.tif', { bands: [4, 3, 2] });
 */
export async function open(source: string | Pixels, options: OpenOptions = {}): Promise<Image> {
  const [option] = Object.keys(options);
  if (typeof source !== 'string' && option)
    throw new UsageError(`open: ‘${option}’ is for files, not for pixels in memory`);
  const content = typeof source === 'string' ? await openFile(source, options) : imageOf('open', source);
  const { bands, type, warnings } = content.source;
  return makeValue({ kind: 'image', ...extentOf(content.source), bands, type, warnings: [...warnings] }, content);
}

/**
 * Opens a hierarchy in a result folder, as `segment`, `run` or `runJob` wrote it.
 *
 * @example
 * const tree = await openResult('results/scene.tif');
 */
export async function openResult(folder: string, options: OpenResultOptions = {}): Promise<Hierarchy> {
  const table = { map: CUTTING.map, source: { rule: PATH_OR_URL, help: '' } };
  const checked = checkOptions<OpenResultOptions>('openResult', options, table, []);
  const result = await readResult(folder);
  const found = await findSource(result, checked.source);
  const hierarchies = await openHierarchies(result, found.source);
  const { map = usualMap(result) } = checked;
  checkHeld(hierarchies, [map]);
  const made = result.meta.options;
  const warnings = found.source ? [] : [found.fault];
  return makeValue(
    { kind: 'hierarchy', map, ...extentOf(hierarchies.grid), warnings },
    {
      hierarchies,
      reading: pickReadOptions(made),
      segmented: made.segment !== undefined,
      inputs: filesOfResult(result),
      result: checked.map === undefined ? result : undefined,
    },
  );
}
