import { InputError } from '../../core/errors.js';
import { isUrl } from './store/url.js';

/** Failures that trying again will not cure. Others, such as a network disk that is away, pass through as they are. */
const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file; check the path',
  ENOTDIR: 'there is no such file; check the path',
  EACCES: 'it may not be read; check its permissions',
  ELOOP: 'it is a loop of symbolic links; point the link at a file',
  ENAMETOOLONG: 'the path is too long; check it',
};

export function refuse(path: string, cause: string): never {
  throw new InputError(`${path}: ${cause}`);
}

export function damaged(path: string, cause: string): never {
  refuse(path, `the file is truncated or damaged (${cause}); copy or export it again`);
}

/** Runs a call to the file system, and words its lasting failures. */
export function accessing<Result>(path: string, call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''];
    if (cause) refuse(path, cause);
    throw error;
  }
}

/** For what GDAL can read and we cannot. */
export function refuseForGdal(path: string, cause: string): never {
  refuse(
    path,
    `${cause}; convert it with "gdal_translate -co TILED=YES -co COMPRESS=DEFLATE ${gdalName(path)} out.tif"`,
  );
}

export function refuseComplex(path: string): never {
  const amplitude = gdalName(path, 'DERIVED_SUBDATASET:AMPLITUDE:');
  refuse(path, `complex samples cannot be read; take their amplitude with "gdal_translate ${amplitude} out.tif"`);
}

function gdalName(path: string, prefix = ''): string {
  return shellWord(`${prefix}${isUrl(path) ? '/vsicurl/' : ''}${path}`);
}

export function changedMeanwhile(path: string): never {
  refuse(path, 'it changed while it was read; run again');
}

/** A name as one word of a command that a message suggests. */
export function shellWord(name: string): string {
  return /^[\w./:@+-]+$/.test(name) ? name : `'${name.replaceAll("'", "'\\''")}'`;
}
