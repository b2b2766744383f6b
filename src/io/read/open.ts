import { statSync } from 'node:fs';
import { assemble } from './assemble.js';
import { withMask } from './masks.js';
import { inspectFile } from './open-file.js';
import { accessing, refuse } from './refusals.js';
import type { ReadOptions, Source } from './source.js';
import { isZarrFolder } from './stamps.js';
import { type Location, locate } from './store/open.js';

async function openImage(at: Location, options: ReadOptions): Promise<Source> {
  const { path, remote } = at;
  const isFolder = !remote && accessing(path, () => statSync(path)).isDirectory();
  if (remote?.metadata || (isFolder && isZarrFolder(path)))
    return assemble(await (await import('./zarr/inspect.js')).inspectZarr(at, options), options);
  if (isFolder) return (await import('./slices.js')).openFolder(path, options);
  return assemble(await inspectFile(at, options), options);
}

async function withGivenMask(source: Source, name: string): Promise<Source> {
  const stack = source.depth * source.frames > 1 ? 'planes' : 'auto';
  const mask = await openImage(await locate(name), { stack });
  const masked = withMask(source, mask);
  const apart = mask.georeference && (await (await import('../../core/geo/locate.js')).placesApart(mask, source));
  if (apart) refuse(mask.path, `it lies at ${apart[0]}, but ${source.path} at ${apart[1]}; warp it onto that grid`);
  return { ...masked, maskable: true };
}

/** Options that had nothing to act on. Whoever gave them expects another image than they get. */
function idleOptions(source: Source, { stack, axes }: ReadOptions): string[] {
  const { channelCount, depth, frames, axesFrom, storage } = source;
  const planes = depth * frames;
  if (axes !== undefined)
    return planes > 1 && storage.kind === 'picture' ? ['‘axes’ has no effect on an animation; use ‘stack’'] : [];
  if (stack !== 'bands' || storage.kind === 'mosaic' || storage.kind === 'slices') return [];
  if (planes > 1) return [`‘stack’ bands has no effect on it, since its axes come from ${axesFrom}`];
  return channelCount === 1 ? ['it has one band; to make bands of several files, give their folder instead'] : [];
}

/** Reads the headers of an image file, a folder or a URL, and none of the pixels. */
export async function openSource(name: string | Location, options: ReadOptions = {}): Promise<Source> {
  const at = typeof name === 'string' ? await locate(name) : name;
  const source = await openImage(at, options);
  source.warnings.push(...idleOptions(source, options));
  if (at.remote?.version === '')
    source.warnings.push('the server gives it no ETag or date, so a change while it is read would go unnoticed');
  return options.mask === undefined ? source : withGivenMask(source, options.mask);
}
