import { InputError } from '../../core/errors.js';
import { openSource } from '../../io/read/open.js';
import { pickReadOptions } from '../../io/read/options.js';
import { stateOfSource } from '../../io/read/record.js';
import type { Source } from '../../io/read/source.js';
import { isUrl } from '../../io/read/store/url.js';
import type { Result } from '../../io/result/open.js';
import { describeGrid } from '../values/grid.js';

/** The source's pixels, or why they cannot be had. */
type Found = { source: Source } | { source?: undefined; fault: string };

/**
 * Opens the image that a result was made from. The recorded file counts only if it is unchanged; one that the user
 * names need only have the same grid.
 */
export async function findSource({ meta }: Result, named?: string): Promise<Found> {
  const { path } = meta.source;
  if (named === undefined) {
    const state = await stateOfSource(meta.source);
    if (state === 'gone' && isUrl(path))
      return { fault: `the source ${path} cannot be fetched; give its URL, with any query, as ‘source’` };
    if (state === 'gone') return { fault: `the source ${path} is gone; say where it is with ‘source’ FILE` };
    if (state === 'changed')
      return {
        fault: `the source ${path} has changed since the run; run again, or name the right file with ‘source’ FILE`,
      };
  }
  const source = await openSource(named ?? path, pickReadOptions(meta.options));
  if (describeGrid(source) !== describeGrid(meta.image))
    throw new InputError(
      `${source.path} is ${describeGrid(source)}, but the result is of an image of ${describeGrid(meta.image)}; name that image with ‘source’ FILE`,
    );
  return { source };
}
