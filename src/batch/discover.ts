import { type Dirent, readdirSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, extname, join, relative, resolve, sep } from 'node:path';
import { isLitter, looksLikeImage, naturalCompare } from '../read/litter.js';
import { causeOf } from './faults.js';
import { isWithin, realPath } from './paths.js';
import { META_FILE, storedMeta } from './stored.js';

export interface Input {
  /** The absolute path of a file, or of a folder of slices. */
  source: string;
  /** Its result folder's path below the output folder, with forward slashes. */
  result: string;
  /** Why it cannot be read, when the search already showed that. */
  problem?: string;
}

export interface Search {
  /** Where relative inputs start. */
  base: string;
  /** What is never picked up from a folder or a glob: the output folder first. */
  excluded: string[];
  /** Whether a folder with these images is one volume; throws where that is unclear. */
  isVolume?(folder: string, images: string[]): Promise<boolean>;
  /** Whether a real path may be looked at. */
  permits?(path: string): boolean;
}

export interface Found {
  inputs: Input[];
  /** Files in the folders whose names are not those of images. */
  passedOver: string[];
  /** The folders and globs that gave no image. */
  empty: string[];
}

interface Walk extends Search, Found {
  /** The real paths of the folders seen from the current input. */
  seen: Set<string>;
  /** Links to folders wait until the real folders are done, so that an image is named after its real place. */
  links: { path: string; result: string }[];
}

const GLOB = /[*?[\]{}]/;
const below = (result: string, name: string): string => (result ? `${result}/${name}` : name);

export function statOrCause(path: string): Stats | string {
  try {
    return statSync(path);
  } catch (error) {
    return path.includes('\uFFFD') ? 'its name is not UTF-8; rename it' : causeOf(error);
  }
}

function isExcluded(real: string, { excluded, permits }: Walk): boolean {
  return excluded.includes(real) || permits?.(real) === false;
}

async function walkFolder(folder: string, result: string, walk: Walk): Promise<void> {
  const real = realPath(folder);
  if (walk.seen.has(real) || (result && isExcluded(real, walk))) return;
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

  const images: string[] = [];
  const folders: string[] = [];
  for (const entry of entries.sort((a, b) => naturalCompare(a.name, b.name))) {
    const { name } = entry;
    if (name.startsWith('.') || isLitter(name) || walk.excluded.includes(real + sep + name)) continue;
    const path = join(folder, name);
    const target = entry.isSymbolicLink() ? statOrCause(path) : entry;
    if (typeof target === 'string' || target.isFile()) {
      if (looksLikeImage(name)) images.push(name);
      else walk.passedOver.push(path);
    } else if (entry.isDirectory()) folders.push(name);
    else if (target.isDirectory()) walk.links.push({ path, result: below(result, name) });
  }
  try {
    if (await walk.isVolume?.(folder, images)) walk.inputs.push(itself);
    else for (const name of images) walk.inputs.push({ source: join(folder, name), result: below(result, name) });
  } catch (error) {
    walk.inputs.push({ ...itself, problem: causeOf(error) });
  }
  for (const name of folders) await walkFolder(join(folder, name), below(result, name), walk);
}

async function followLinks(root: string, walk: Walk): Promise<void> {
  const realRoot = realPath(root);
  for (const { path, result } of walk.links) {
    const real = realPath(path);
    // A link to a folder above would take in everything beside the input.
    const leadsUp = isWithin(real, realRoot) || isWithin(real, realPath(dirname(path)));
    if (!leadsUp && !walk.excluded.some((other) => isWithin(other, real) && !isWithin(other, realRoot)))
      await walkFolder(path, result, walk);
  }
}

/** Results are named by the path below the pattern's last plain folder. */
async function walkGlob(pattern: string, walk: Walk): Promise<string> {
  const parts = pattern.replaceAll(sep, '/').split('/');
  const start = parts.findIndex((part) => GLOB.test(part));
  const root = resolve(
    walk.base,
    parts
      .slice(0, start)
      .map((part) => `${part}/`)
      .join(''),
  );
  const realRoot = realPath(root);
  if (walk.permits?.(realRoot) === false) return root;
  const { globSync } = await import('tinyglobby');
  const rest = parts.slice(start).join('/');
  const matches = globSync(rest, { cwd: root, onlyFiles: false, expandDirectories: false, absolute: true });
  const namesExtension = /^\.[^*?]+$/.test(extname(rest));
  const inner = walk.excluded.filter((other) => !isWithin(other, realRoot));

  for (const path of matches.map((match) => resolve(match)).sort(naturalCompare)) {
    const result = relative(root, path).replaceAll(sep, '/');
    const real = realPath(path);
    if (result.startsWith('../') || inner.some((other) => isWithin(other, real)) || isExcluded(real, walk)) continue;
    if (isLitter(basename(path)) || walk.seen.has(realPath(dirname(path)))) continue;
    const stats = statOrCause(path);
    if (typeof stats !== 'string' && stats.isDirectory()) await walkFolder(path, result, walk);
    else if (!namesExtension && !looksLikeImage(basename(path))) walk.passedOver.push(path);
    else if (!storedMeta(dirname(path))) walk.inputs.push({ source: path, result });
  }
  return root;
}

/** The images that files, folders and globs stand for, in natural order. */
export async function discover(names: string[], search: Search): Promise<Found> {
  const found: Found = { inputs: [], passedOver: [], empty: [] };
  const excluded = search.excluded.map(realPath);
  for (const name of names) {
    const source = resolve(search.base, name);
    const named = { source, result: basename(source) };
    // The shell expands `scenes/*` to the sidecars too, and to the output folder if it lies there.
    if (names.length > 1 && (isLitter(named.result) || realPath(source) === excluded[0])) continue;

    const walk: Walk = { ...search, ...found, excluded, seen: new Set(), links: [] };
    const stats = statOrCause(source);
    const before = found.inputs.length;
    if (typeof stats === 'string') {
      if (GLOB.test(name)) await followLinks(await walkGlob(name, walk), walk);
      else found.inputs.push({ ...named, problem: stats });
    } else if (stats.isDirectory()) {
      await walkFolder(source, '', walk);
      await followLinks(source, walk);
    } else found.inputs.push(named);
    if (found.inputs.length === before) found.empty.push(name);
  }
  return found;
}
