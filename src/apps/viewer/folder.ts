// The folder to serve, and what to do instead if it holds images and no results.
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { REPORT_FILE } from '../../batch/report.js';
import { META_FILE } from '../../batch/stored.js';
import { WORKSPACES } from '../../batch/workspace.js';
import { InputError } from '../../core/errors.js';
import { isIgnored, looksLikeImage } from '../../io/read/names.js';
import { resultsBelow } from './gallery.js';
import { quoteForShell } from './quote.js';

const isImage = (name: string): boolean => !isIgnored(name) && (looksLikeImage(name) || /\.zarr$/i.test(name));

function holdsImages(folder: string): boolean {
  try {
    return readdirSync(folder, { withFileTypes: true }).some(
      (child) =>
        isImage(child.name) || (child.isDirectory() && !isIgnored(child.name) && holdsImages(join(folder, child.name))),
    );
  } catch {
    return false;
  }
}

/** A run that has no result yet, or only failures, has still left its mark. */
function isOutput(folder: string): boolean {
  const marked = readdirSync(folder).some(
    (name) => name === WORKSPACES || name === META_FILE || REPORT_FILE.test(name),
  );
  return marked || !resultsBelow(folder, '').next().done;
}

/** Gives the real path. */
export function servedFolder(dir: string): string {
  const found = statSync(dir, { throwIfNoEntry: false });
  const give = 'give the folder that "ultrashed segment --out" wrote, or one result in it';
  if (!found) throw new InputError(`${dir} does not exist; ${give}`);
  const first = `first run "ultrashed segment ${quoteForShell(dir)} --out results", then "ultrashed view results"`;
  if (found.isDirectory()) {
    if (!isOutput(dir) && (isImage(dir) || holdsImages(dir)))
      throw new InputError(`${dir} holds images but no results; ${first}`);
    return realpathSync(dir);
  }
  if (existsSync(join(dirname(dir), META_FILE)))
    throw new InputError(`${dir} is a file of a result; run "ultrashed view ${quoteForShell(dirname(dir))}"`);
  throw new InputError(
    looksLikeImage(dir) ? `${dir} is an image, not a result; ${first}` : `${dir} is a file; ${give}`,
  );
}
