import { InputError } from '../core/errors.js';
import { openSource } from '../io/read/open.js';
import type { ReadOptions, Source } from '../io/read/source.js';
import { stampsOf } from '../io/read/stamps.js';
import type { Location } from '../io/read/store/open.js';

export type Permits = (path: string) => boolean;

/** An image's headers, for the search. One that cannot or may not be read gives nothing here, and fails in its turn. */
export async function peekAt(at: Location, options: ReadOptions, permits?: Permits): Promise<Source | undefined> {
  try {
    if (permits && !at.remote)
      stampsOf(at.path, (path) => {
        if (!permits(path)) throw new InputError(`${path} may not be read`);
      });
    return await openSource(at, options);
  } catch {
    return undefined;
  }
}
