import { statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { InputError, UsageError } from '../../core/errors.js';
import { isUrl } from '../../io/read/store/url.js';
import { isWithin, realPath } from '../paths.js';

/** The folders that a worker may read and write, and whether it may fetch URLs. Links count as what they lead to. */
export interface Roots {
  permits(path: string): boolean;
  /** Throws InputError for the first path that lies outside. */
  require(...paths: string[]): void;
}

export function createRoots(folders: string[], allowUrls = false): Roots {
  for (const folder of folders)
    if (!folder || !statSync(folder, { throwIfNoEntry: false })?.isDirectory())
      throw new UsageError(`‘root’ must be a folder, but "${folder}" is none`);
  const roots = folders.map((folder) => realPath(resolve(folder)));
  const permits = (path: string): boolean =>
    isUrl(path)
      ? allowUrls
      : isAbsolute(path) && resolve(path) === path && roots.some((root) => isWithin(root, realPath(path)));
  return {
    permits,
    require(...paths) {
      const outside = paths.find((path) => !permits(path));
      if (outside !== undefined && isUrl(outside))
        throw new InputError('this worker fetches no URL; start it with ‘allowUrls’');
      if (outside !== undefined)
        throw new InputError(
          `${outside} is outside the worker's roots (${roots.join(', ')}); start it with a ‘root’ that holds it`,
        );
    },
  };
}
