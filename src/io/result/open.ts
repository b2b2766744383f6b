import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, messageOf } from '../../core/errors.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import type { SampleType } from '../../core/raster/samples.js';
import { openNpy } from '../read/npy.js';
import { openSource } from '../read/open.js';
import type { Source } from '../read/source.js';
import type { RasterLayout } from '../write/layout.js';
import { FORMAT_VERSION, type MapOptions, type Meta, type StoredMap } from './meta.js';
import { faultIn, whyNoResult } from './validate.js';

/** One image's result folder. */
export interface Result {
  folder: string;
  meta: Meta;
}

export async function openResult(folder: string): Promise<Result> {
  const path = join(folder, 'meta.json');
  let meta: Meta;
  try {
    meta = JSON.parse(await readFile(path, 'utf8'));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') throw new InputError(await whyNoResult(folder));
    if (code) throw Object.assign(new Error(`cannot read ${path}: ${messageOf(error)}`), { code });
    throw damaged(path, 'it is not JSON');
  }
  if (meta?.formatVersion > FORMAT_VERSION)
    throw new InputError(
      `${folder} has format version ${meta.formatVersion}, but this Ultrashed reads up to ${FORMAT_VERSION}; update Ultrashed`,
    );
  const fault = faultIn(meta);
  if (fault) throw damaged(path, fault);
  return { folder, meta };
}

function damaged(path: string, cause: string): InputError {
  return new InputError(`${path} is damaged: ${cause}; make the result again with ‘force’`);
}

/** A stored map, for `readWindow`. Its bands are the directions, and no window of it has a mask. */
export async function openMap({ folder, meta }: Result, name: string): Promise<Source> {
  if (!Object.hasOwn(meta.maps, name)) {
    const held = Object.keys(meta.maps).join(', ') || 'none';
    throw new InputError(
      `${folder} has no map "${name}" (it has: ${held}); name the maps to keep in "ultrashed run --emit"`,
    );
  }
  const { file, kind, type } = meta.maps[name];
  const path = join(folder, file);
  if (!existsSync(path)) throw damaged(folder, `${file} is missing`);
  const layout = mapLayout(meta, kind, type);
  const source = meta.options.format === 'npy' ? openNpy(path, layout) : await openSource(path, { nodata: 'none' });
  const other = (['width', 'height', 'depth', 'frames', 'bands', 'type'] as const).find(
    (key) => source[key] !== layout[key],
  );
  if (other) throw damaged(path, `it has ${other} ${source[other]} where meta.json says ${layout[other]}`);
  // An infinite level is a value like any other.
  return { ...source, maskable: false };
}

/** The layout of a map's file: the image's own grid and placement, with a band per direction for edges. */
export function mapLayout(
  { image, options, georeference, spacing }: Pick<Meta, 'image' | 'options' | 'georeference' | 'spacing'>,
  kind: StoredMap['kind'],
  type: SampleType,
): RasterLayout {
  const { width, height, depth, frames } = image;
  const bandNames = kind === 'edges' ? DIRECTIONS[options.connectivity].map(({ name }) => name) : undefined;
  return { width, height, depth, frames, type, bands: bandNames?.length ?? 1, bandNames, georeference, spacing };
}

export function mapFile(name: string, format: MapOptions['format']): string {
  return `${name}.${format === 'tiff' ? 'tif' : format}`;
}
