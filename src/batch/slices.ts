import { join, parse } from 'node:path';
import { InputError } from '../core/errors.js';
import type { ReadOptions } from '../io/read/options.js';
import { type Permits, peekAt } from './peek.js';

/** Whether a folder's images are the slices or the bands of one image, and not an image each. */
export async function isOneImage(
  folder: string,
  images: string[],
  { stack, axes }: ReadOptions,
  permits?: Permits,
): Promise<boolean> {
  const numbersMatter = stack === 'volume' && axes === undefined;
  const isPart = (name: string): boolean => !numbersMatter || /\d/.test(parse(name).name);
  const parts = images.filter(isPart);
  if (parts.length < 2 || (stack !== 'volume' && stack !== 'bands' && !/^[TCZ]/.test(axes ?? ''))) return false;
  // Files with several planes are images by themselves, and then the options are about their pages or axes. A first
  // part that cannot be read fails the image as a whole, with the reason.
  const first = await peekAt({ path: join(folder, parts[0]) }, numbersMatter ? {} : { stack: 'planes' }, permits);
  if (first && first.depth * first.frames > 1) return false;
  // CYX describes a file with several bands as it is.
  if (first && first.bands > 1 && stack !== 'bands' && /^C\d*YX$/.test(axes ?? '')) return false;
  const stray = images.find((name) => !isPart(name));
  if (stray) throw new InputError(`${stray} has no number, so it is not one of the slices; move it out of the folder`);
  return true;
}
