// Keeps a result's meta.json true of its folder after a later cut has been written there.

import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { thumbnailOf } from '../../core/picture/thumbnail.js';
import type { Meta } from '../../io/result/meta.js';
import type { Result } from '../../io/result/open.js';
import { sealFolder } from '../../io/result/seal.js';
import { writeParts } from '../../io/write/file.js';
import { heldCut, whereOf } from '../stored.js';
import type { CutJob } from './request.js';

/** What follows a cut's name in the names of its files. */
const OUTPUT_FILE = /^(labels|mean|contours|regions|linkage)\./;

/** The files of the result's cut of that name, with their sidecars. */
function filesOfCut({ files }: Meta, name: string | undefined): string[] {
  const start = name ? `${name}.` : '';
  const isNamedSo = (file: string): boolean => !name && OUTPUT_FILE.test(file.replace(OUTPUT_FILE, ''));
  return Object.keys(files).filter(
    (file) => file.startsWith(start) && OUTPUT_FILE.test(file.slice(start.length)) && !isNamedSo(file),
  );
}

/** Outputs of an earlier cut of the same name would not match other regions, so they go. Gives their names. */
export async function recordCut(
  result: Result,
  cut: CutJob,
  paths: string[],
  counts: number[] | undefined,
): Promise<string[]> {
  const { folder, meta } = result;
  const written = paths.map((path) => basename(path));
  // With the sidecars that place a picture on the ground, that colour labels in QGIS, and the thumbnail.
  const isWritten = (file: string): boolean =>
    written.some(
      (name) => file.startsWith(name) || file === name.replace(/\.tif$/, '.qml') || file === thumbnailOf(name),
    );
  const held = heldCut(result, cut.name);
  const same = held !== undefined && JSON.stringify(whereOf(held)) === JSON.stringify(whereOf(cut));
  const dropped = same ? [] : filesOfCut(meta, cut.name).filter((file) => !isWritten(file));
  for (const file of dropped) rmSync(join(folder, file), { recursive: true, force: true });

  const seal = await sealFolder(folder);
  const updated = <Value>(before: Record<string, Value> = {}, now: Record<string, Value> = {}): Record<string, Value> =>
    Object.fromEntries([
      ...Object.entries(before).filter(([file]) => !isWritten(file) && !dropped.includes(file)),
      ...Object.entries(now).filter(([file]) => isWritten(file)),
    ]);
  const cuts = [...((meta.cuts ?? []) as CutJob[])];
  const place = held ? cuts.findIndex(({ name }) => name === cut.name) : cuts.length;
  cuts[place] = {
    ...cut,
    outputs: [...new Set([...((same && (held.outputs ?? ['labels' as const])) || []), ...(cut.outputs ?? [])])],
  };
  const replaced = dropped.length > 0 || Object.keys(meta.files).some(isWritten);
  const next: Meta = {
    ...meta,
    cuts,
    regions: place === 0 ? counts : meta.regions,
    files: updated(meta.files, seal.files),
    checksums: updated(meta.checksums, seal.checksums),
    // The folder no longer holds what its run asked for, so that run must not pass over it.
    fingerprint: replaced ? undefined : meta.fingerprint,
  };
  writeParts(join(folder, 'meta.json'), [new TextEncoder().encode(`${JSON.stringify(next, null, 2)}\n`)]);
  return dropped;
}
