// What a result records of its source, and the one test of whether the source has changed since.
import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Source } from './source.js';
import { digestOf, identityOf, stampsOf, stampZarr } from './stamps.js';
import { locate } from './store/open.js';
import { isUrl } from './store/url.js';

export interface SourceRecord {
  /** Absolute, or a URL without its query. */
  path: string;
  format: string;
  bytes: number;
  /** For a URL, the server's ETag or date. */
  modified: string;
  /** A digest of the other files that were read: sidecars, slices, a VRT's sources, chunks. Older results lack it. */
  parts?: string;
  /** In a Zarr store, the array that was read. */
  array?: string;
  /** The caller's mask. */
  mask?: SourceRecord;
}

function partsOf(path: string, array: string | undefined): string {
  const stamps =
    array === undefined ? stampsOf(path).filter((stamp) => stamp.path !== path) : [stampZarr(path, undefined, array)];
  return digestOf(stamps.map(identityOf));
}

export function recordSource({ path: given, remote, format, storage, masks, sidecars }: Source): SourceRecord {
  const named = masks?.find(({ path }) => !sidecars?.includes(path));
  const mask = named && { mask: recordSource(named) };
  if (remote) return { path: given, format, bytes: remote.bytes, modified: remote.version, ...mask };
  const path = resolve(given);
  const { size, mtime } = statSync(path);
  const array = storage.kind === 'zarr' ? storage.array : undefined;
  const record = { path, format, bytes: size, modified: mtime.toISOString(), parts: partsOf(path, array) };
  return { ...record, ...(array !== undefined && { array }), ...mask };
}

async function isSame({ path, bytes, modified, parts, array }: SourceRecord): Promise<boolean> {
  if (isUrl(path)) {
    const { remote } = await locate(path);
    return remote?.bytes === bytes && remote.version === modified;
  }
  const now = statSync(path);
  if (now.isFile() && (now.size !== bytes || now.mtime.toISOString() !== modified)) return false;
  return parts === undefined || parts === partsOf(path, array);
}

/** A URL that needs its query counts as gone, since no result keeps that. */
export async function stateOfSource(record: SourceRecord): Promise<'same' | 'changed' | 'gone'> {
  try {
    if (!(await isSame(record))) return 'changed';
  } catch {
    return existsSync(record.path) ? 'changed' : 'gone';
  }
  return !record.mask || (await stateOfSource(record.mask)) === 'same' ? 'same' : 'changed';
}
