import { type Dirent, readdirSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import {
  isIgnored,
  isVrtName,
  looksLikeImage,
  looksLikeText,
  naturalCompare,
  ZARR_METADATA,
} from '../io/read/names.js';
import type { ReadOptions } from '../io/read/options.js';
import { isZarrFolder } from '../io/read/stamps.js';
import { isUrl } from '../io/read/store/url.js';
import { causeOf } from './faults.js';
import { type Glob, parseGlob } from './glob.js';
import type { Input } from './input.js';
import { isWithin, realPath } from './paths.js';
import { META_FILE, storedMeta } from './stored.js';

export type { Input };

export interface Search {
  /** Where relative inputs start. */
  base: string;
  /** What is never picked up from a folder or a glob: the output folder first. */
  excluded: string[];
  /** These decide whether a folder is one image, and whether a file is several. */
  reading: ReadOptions;
  /** Whether a real path may be looked at, or a URL fetched. */
  permits?(path: string): boolean;
}

interface Found {
  inputs: Input[];
  /** Files in the folders that are named neither like images nor like text, and so may be images in another format. */
  passedOver: string[];
  /** The folders and globs that gave no image. */
  empty: string[];
}

interface Walk extends Search, Found {
  /** The real paths of the folders seen from the current input. */
  seen: Set<string>;
  /** Links to folders wait until the real folders are done, so that an image is named after its real place. */
  links: { path: string; result: string; glob?: Glob }[];
}

const below = (result: string, name: string): string => (result ? `${result}/${name}` : name);

export function statOrCause(path: string): Stats | string {
  try {
    return statSync(path);
  } catch (error) {
    return path.includes('\uFFFD') ? 'its name is not UTF-8; rename it' : causeOf(error);
  }
}

async function joins(folder: string, images: string[], { reading, permits }: Search): Promise<boolean> {
  const { stack, axes } = reading;
  if (stack !== 'volume' && stack !== 'bands' && axes === undefined) return false;
  const parts = images.filter((name) => !isVrtName(name));
  return (await import('./slices.js')).isOneImage(folder, parts, reading, permits);
}

/** Takes the images in and below a folder: all of them, or those that `glob` matches. */
async function walkFolder(folder: string, result: string, walk: Walk, outer?: Glob): Promise<void> {
  const glob = outer?.matches(result) ? undefined : outer;
  if (glob && !glob.mayHold(result)) return;
  const real = realPath(folder);
  if (walk.seen.has(real) || walk.permits?.(real) === false || (result && walk.excluded.includes(real))) return;
  walk.seen.add(real);
  const itself = { source: folder, result: result || basename(folder) };
  let entries: Dirent[];
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    walk.inputs.push({ ...itself, problem: `cannot list the folder: ${causeOf(error)}` });
    return;
  }
  // The maps of an earlier run into another output folder are no input either.
  if (entries.some(({ name }) => name === META_FILE) && storedMeta(folder)) return;
  if (entries.some(({ name }) => ZARR_METADATA.includes(name)) && isZarrFolder(folder)) {
    if (!glob) walk.inputs.push(itself);
    return;
  }

  const images: string[] = [];
  const folders: string[] = [];
  let partial = false;
  for (const entry of entries.sort((a, b) => naturalCompare(a.name, b.name))) {
    const { name } = entry;
    if (name.startsWith('.') || isIgnored(name) || walk.excluded.includes(real + sep + name)) continue;
    const path = join(folder, name);
    const target = entry.isSymbolicLink() ? statOrCause(path) : entry;
    if (typeof target === 'string' || target.isFile()) {
      if (glob && (glob.foldersOnly || !glob.matches(below(result, name)))) partial ||= looksLikeImage(name);
      else if (glob?.namesExtension || looksLikeImage(name)) images.push(name);
      else if (!looksLikeText(name)) walk.passedOver.push(path);
    } else if (entry.isDirectory()) folders.push(name);
    else if (target.isDirectory()) walk.links.push({ path, result: below(result, name), glob });
  }
  try {
    if (!partial && (await joins(folder, images, walk))) walk.inputs.push(itself);
    else for (const name of images) walk.inputs.push({ source: join(folder, name), result: below(result, name) });
  } catch (error) {
    walk.inputs.push({ ...itself, problem: causeOf(error) });
  }
  for (const name of folders) await walkFolder(join(folder, name), below(result, name), walk, glob);
}

async function followLinks(root: string, walk: Walk): Promise<void> {
  const realRoot = realPath(root);
  for (const { path, result, glob } of walk.links) {
    const real = realPath(path);
    // A link to a folder above would take in everything beside the input.
    const leadsUp = isWithin(real, realRoot) || isWithin(real, realPath(dirname(path)));
    if (!leadsUp && !walk.excluded.some((other) => isWithin(other, real) && !isWithin(other, realRoot)))
      await walkFolder(path, result, walk, glob);
  }
}

/** Of hidden names, a desktop's are ignored even when given; any other was typed on purpose. */
const isStray = (name: string): boolean => isIgnored(name) && !/^\.(?!_|DS_Store)/.test(name);

/** The images that files, folders, globs and URLs stand for, in natural order. */
export async function discover(names: string[], search: Search): Promise<Found> {
  const found: Found = { inputs: [], passedOver: [], empty: [] };
  const excluded = search.excluded.map(realPath);
  for (const name of names) {
    if (isUrl(name)) {
      found.inputs.push(await (await import('./expand.js')).inputAt(name, found.inputs, search.permits));
      continue;
    }
    const source = resolve(search.base, name);
    const named = { source, result: basename(source) };
    // The shell expands `scenes/*` to the sidecars too, and to the output folder if it lies there.
    if (names.length > 1 && (isStray(named.result) || realPath(source) === excluded[0])) continue;

    const walk: Walk = { ...search, ...found, excluded, seen: new Set(), links: [] };
    const stats = statOrCause(source);
    const before = found.inputs.length;
    const glob = typeof stats === 'string' ? await parseGlob(name, search.base) : undefined;
    if (glob || (typeof stats !== 'string' && stats.isDirectory())) {
      await walkFolder(glob?.root ?? source, '', walk, glob);
      await followLinks(glob?.root ?? source, walk);
    } else found.inputs.push(typeof stats === 'string' ? { ...named, problem: stats } : named);
    if (found.inputs.length === before) found.empty.push(name);
  }
  if (search.reading.series !== 'all') return found;
  const { eachSeries } = await import('./expand.js');
  const inputs: Input[][] = [];
  for (const input of found.inputs) inputs.push(await eachSeries(input, search.permits));
  return { ...found, inputs: inputs.flat() };
}
