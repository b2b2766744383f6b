// The files behind an image, each with what shows that it has changed. Reruns and later cuts both go by this list.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { isVrtName, looksLikePart, ZARR_METADATA } from './names.js';
import { accessing, refuse } from './refusals.js';
import { findSidecars, type Permission } from './sidecars.js';
import { filesIn, readVrt } from './vrt/document.js';

export interface Stamp {
  path: string;
  bytes: number;
  /** When its content was written, and when anything about it last changed, in ms since 1970. */
  modified: number;
  changed: number;
  /** A digest that counts in place of the size and the time: of what a sidecar says, or of the files of a Zarr store. */
  content?: string;
}

export function isZarrFolder(folder: string): boolean {
  return ['zarr.json', '.zarray', '.zgroup'].some((name) => existsSync(join(folder, name)));
}

export function digestOf(value: unknown): string {
  // JSON alone would not tell a NaN from nothing.
  const text = JSON.stringify(value, (_, part) => (typeof part === 'number' ? `${part}` : part));
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

function statOf(path: string): Stats {
  return accessing(path, () => statSync(path));
}

function stampOf(path: string, { size, mtimeMs, ctimeMs }: Stats): Stamp {
  return { path, bytes: size, modified: mtimeMs, changed: Math.max(mtimeMs, ctimeMs) };
}

/** One stamp for all the files below a folder of a store, or with `array` for that array and the metadata above it. */
export function stampZarr(root: string, permit?: Permission, array = ''): Stamp {
  const total: Stamp = { path: root, bytes: 0, modified: 0, changed: 0 };
  const [hash, seen] = [createHash('sha256'), new Set<string>()];
  function walk(folder: string, [step, ...steps]: string[]): void {
    for (const entry of accessing(root, () => readdirSync(join(root, folder), { withFileTypes: true })).sort((a, b) =>
      a.name < b.name ? -1 : 1,
    )) {
      const isMetadata = ZARR_METADATA.includes(entry.name);
      if (!isMetadata && (step ? entry.name !== step : entry.name.startsWith('.'))) continue;
      const name = `${folder}/${entry.name}`;
      const path = join(root, name);
      if (entry.isSymbolicLink()) permit?.(path);
      const stats = statOf(path);
      if (stats.isDirectory()) {
        // A link may lead back to a folder above.
        if (!entry.isSymbolicLink() || seen.size < seen.add(realpathSync(path)).size) walk(name, steps);
        continue;
      }
      const { bytes, modified, changed } = stampOf(path, stats);
      hash.update(`${name} ${bytes} ${modified}\n`);
      total.bytes += bytes;
      total.modified = Math.max(total.modified, modified);
      total.changed = Math.max(total.changed, changed);
    }
  }
  walk(
    '',
    array.split('/').filter((step) => step !== '.'),
  );
  return { ...total, content: hash.digest('hex').slice(0, 16) };
}

/** An image's own file first; or the files of its folder. `permit` sees each path before it is read. */
export function stampsOf(image: string, permit?: Permission): Stamp[] {
  const stamps = new Map<string, Stamp>();
  function addFile(path: string, stats: Stats, above: string[]): void {
    if (!stats.isFile()) refuse(path, 'it is a pipe or a device; save the image to a file');
    stamps.set(path, stampOf(path, stats));
    for (const { path: beside, ...says } of findSidecars(path, permit)) {
      const stamp = stampOf(beside, statOf(beside));
      stamps.set(beside, says.kind === 'mask' ? stamp : { ...stamp, content: digestOf(says) });
    }
    for (const part of isVrtName(path) ? filesIn(path, readVrt(path, above)) : []) add(part, [...above, path]);
  }
  function add(path: string, above: string[], isPart = true): void {
    if (stamps.has(path)) return;
    permit?.(path);
    const stats = statOf(path);
    if (!stats.isDirectory()) addFile(path, stats, above);
    else if (isPart) return;
    else if (isZarrFolder(path)) stamps.set(path, stampZarr(path, permit));
    else
      for (const name of accessing(path, () => readdirSync(path))
        .filter(looksLikePart)
        .sort())
        add(join(path, name), []);
  }
  add(image, [], false);
  return [...stamps.values()];
}

/** What of a stamp goes into a digest. */
export function identityOf({ path, bytes, modified, content }: Stamp): (string | number)[] {
  return content ? [path, content] : [path, bytes, modified];
}
