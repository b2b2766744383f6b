import { join, parse } from 'node:path';
import { InputError } from '../core/errors.js';
import { openSource } from '../io/read/open.js';

/** Under `--stack volume`: whether a folder's images are the numbered slices of one volume, and not a volume each. */
export async function isVolume(folder: string, images: string[]): Promise<boolean> {
  const isNumbered = (name: string): boolean => /\d/.test(parse(name).name);
  if (images.filter(isNumbered).length < 2) return false;
  // A first slice that cannot be read fails the volume as a whole, with the reason.
  const first = await openSource(join(folder, images.filter(isNumbered)[0])).catch(() => undefined);
  if (first && first.depth * first.frames > 1) return false;
  const stray = images.find((name) => !isNumbered(name));
  if (stray) throw new InputError(`${stray} has no number, so it is not one of the slices; move it out of the folder`);
  return true;
}
