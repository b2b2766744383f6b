// Care for the files that are there already.
import { existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { UsageError } from '../../core/errors.js';
import type { Result } from '../../io/result/open.js';

/** The same for every name of one file. */
function identity(path: string): string {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats?.ino ? `${stats.dev}:${stats.ino}` : resolve(path);
}

/** Refuses a path that no file can take. */
function checkPlace(path: string): void {
  let nearest = path;
  while (!existsSync(nearest) && dirname(nearest) !== nearest) nearest = dirname(nearest);
  const isFolder = statSync(nearest).isDirectory();
  // The writer of a Zarr array replaces only another such array.
  if (nearest === path && isFolder && !/\.zarr$/i.test(path))
    throw new UsageError(`${path} is a folder; name a file to write`);
  if (nearest !== path && !isFolder) throw new UsageError(`cannot write ${path}: ${nearest} is a file, not a folder`);
}

/** What a result is made of, and was made from. */
export function filesOfResult({ folder, meta }: Result): string[] {
  const own = [
    'meta.json',
    ...Object.values(meta.maps).map(({ file }) => file),
    ...(meta.atoms ? [meta.atoms.file] : []),
  ];
  return [
    ...own.map((file) => join(folder, file)),
    meta.source.path,
    ...(meta.options.weights ? [meta.options.weights] : []),
  ];
}

/** Refuses an output that would replace an input or another output, and makes the folders for them. */
export function prepareDestinations(outputs: string[], inputs: (string | undefined)[]): void {
  const kept = new Set(inputs.filter((path) => path !== undefined).map(identity));
  const written = new Set<string>();
  for (const path of outputs) {
    checkPlace(path);
    const file = identity(path);
    if (kept.has(file)) throw new UsageError(`${path} is an input or a part of the result; write to another file`);
    if (written.has(file)) throw new UsageError(`${path} is named for two outputs; give each a file of its own`);
    written.add(file);
  }
  for (const path of outputs) mkdirSync(dirname(path), { recursive: true });
}
