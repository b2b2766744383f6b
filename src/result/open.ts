import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, messageOf } from '../errors.js';
import { DIRECTIONS } from '../raster/grid.js';
import type { SampleType } from '../raster/samples.js';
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
  return new InputError(`${path} is damaged: ${cause}; make the result again with "ultrashed run --force"`);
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
  return `${name}.${format === 'tiff' ? 'tif' : 'npy'}`;
}
