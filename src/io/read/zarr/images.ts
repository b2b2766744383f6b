// Finds the images in a Zarr store: one array, an OME-Zarr image, a plate of them, or a file that bioformats2raw made.
import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { naturalCompare } from '../names.js';
import { damaged, refuse } from '../refusals.js';
import { isZarrFolder } from '../stamps.js';
import { openNode, type ZarrNode } from './library.js';
import type { ZarrStore } from './store.js';

const MOST_IMAGES = 2 ** 17;

/** A part of some JSON, of which nothing can be assumed. */
export function field(json: unknown, ...keys: (string | number)[]): unknown {
  return keys.reduce((part, key) => (part as Record<string | number, unknown> | null | undefined)?.[key], json);
}

export function listIn(json: unknown, ...keys: (string | number)[]): unknown[] {
  const list = field(json, ...keys);
  return Array.isArray(list) ? list : [];
}

/** Version 0.5 keeps under one key what earlier ones have at the top. */
export function omeIn({ attrs }: ZarrNode): unknown {
  return field(attrs, 'ome') ?? attrs;
}

/** The path that an entry of OME's metadata gives, below that of its group. */
export function pathBelow({ location }: ZarrStore, group: string, entry: unknown): string {
  const path = field(entry, 'path');
  if (typeof path !== 'string' || /(^|[/\\])\.\.([/\\]|$)|[\p{Cc}\p{Cs}]/u.test(path))
    damaged(location.path, 'its OME metadata has a path that is not within it');
  return posix.join(group, path);
}

async function hasNode(store: ZarrStore, path: string): Promise<boolean> {
  return Boolean((await store.get(`${path}/.zgroup`)) ?? (await store.get(`${path}/zarr.json`)));
}

function fieldsOf(store: ZarrStore, path: string, well: ZarrNode): string[] {
  return listIn(omeIn(well), 'well', 'images').map((image) => pathBelow(store, path, image));
}

async function imagesInGroup(store: ZarrStore, root: ZarrNode): Promise<string[]> {
  const { path, remote } = store.location;
  const images = fieldsOf(store, '', root);
  for (const entry of listIn(omeIn(root), 'plate', 'wells')) {
    const well = pathBelow(store, '', entry);
    images.push(...fieldsOf(store, well, await openNode(store, well)));
  }
  if (images.length === 0 && field(omeIn(root), 'bioformats2raw.layout'))
    while (images.length < MOST_IMAGES && (await hasNode(store, `${images.length}`))) images.push(`${images.length}`);
  // A server does not list folders.
  const names = images.length > 0 || remote ? [] : readdirSync(path).filter((name) => isZarrFolder(join(path, name)));
  for (const name of names.sort(naturalCompare)) {
    const node = await openNode(store, name).catch(() => undefined);
    if (node && (node.kind === 'array' ? node.shape?.length > 1 : field(omeIn(node), 'multiscales'))) images.push(name);
  }
  return images.length > 0 ? images : refuse(path, 'it is a Zarr group with no image of its own; name an array in it');
}

/** A job opens a plate once for each of its fields, which must not read every well each time. */
let lastPlate: { key: string; images: string[]; at: number } | undefined;
const PLATE_KEPT_MS = 60_000;

/** The path in the store of each image, which is an array or a group with `multiscales`. */
export async function listImages(store: ZarrStore, root: ZarrNode): Promise<string[]> {
  if (root.kind === 'array' || field(omeIn(root), 'multiscales')) return [''];
  if (!field(omeIn(root), 'plate')) return imagesInGroup(store, root);
  const key = `${store.location.path} ${JSON.stringify(root.attrs)}`;
  if (lastPlate?.key !== key || Date.now() - lastPlate.at > PLATE_KEPT_MS)
    lastPlate = { key, images: await imagesInGroup(store, root), at: Date.now() };
  return lastPlate.images;
}
