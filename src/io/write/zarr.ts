// OME-Zarr 0.4, on Zarr 2: a folder with an array for each level, and a file for each band of each chunk.
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../core/errors.js';
import { whenFreeSync } from '../busy.js';
import type { Container } from './container.js';
import { draftPath, writing } from './file.js';
import { numpyShape, type RasterLayout } from './layout.js';
import { numpyType } from './npy.js';
import { chunkPlace, type Level, type WriteTarget } from './target.js';
import { lengthUnit } from './units.js';

const VERSION = '0.4';
const CHANNEL_COLOURS = ['FF0000', '00FF00', '0000FF', 'FFFFFF'];

/** Of values for (frame, band, z, y, x), those whose axes the array has. */
function onAxes<Value>(
  { frames, bands, depth }: Pick<WriteTarget, 'frames' | 'bands' | 'depth'>,
  values: Value[],
): Value[] {
  return values.filter((_, axis) => [frames, bands, depth][axis] !== 1);
}

/** From any thread. */
export function writeZarrChunk(target: WriteTarget, index: number, band: number, bytes: Uint8Array): void {
  const { level, frame, box } = chunkPlace(target, index);
  const { chunk } = target.levels[level];
  const key = onAxes(target, [frame, band, box.z, box.y / chunk.height, box.x / chunk.width]);
  const path = join(target.path, String(level), ...key.map(String));
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, bytes);
}

function arrayMetadata(layout: RasterLayout, { compression }: WriteTarget, { width, height, chunk }: Level): object {
  return {
    zarr_format: 2,
    shape: numpyShape({ ...layout, width, height }),
    chunks: onAxes(layout, [1, 1, 1, chunk.height, chunk.width]),
    dtype: numpyType(layout.type),
    compressor: compression === 'none' ? null : { id: 'zlib', level: 1 },
    fill_value: 0,
    order: 'C',
    filters: null,
    dimension_separator: '/',
  };
}

function attributes(path: string, layout: RasterLayout, { levels }: WriteTarget, highest: number): object {
  const { spacing, bands, bandNames, content } = layout;
  const unit = spacing && lengthUnit(spacing.unit)?.name;
  const axes = [
    { name: 't', type: 'time', unit: spacing?.frameSeconds ? 'second' : undefined },
    { name: 'c', type: 'channel' },
    { name: 'z', type: 'space', unit: spacing?.z ? unit : undefined },
    ...['y', 'x'].map((name) => ({ name, type: 'space', unit })),
  ];
  const { x = 1, y = 1, z = 1, frameSeconds = 1 } = spacing ?? {};
  const datasets = levels.map((_, rank) => ({
    path: String(rank),
    coordinateTransformations: [
      { type: 'scale', scale: onAxes(layout, [frameSeconds, 1, z, y * 2 ** rank, x * 2 ** rank]) },
    ],
  }));
  const multiscales = [{ version: VERSION, name: basename(path, '.zarr'), axes: onAxes(layout, axes), datasets }];
  // By this key napari opens labels as labels.
  if (content === 'labels') return { multiscales, 'image-label': { version: VERSION } };
  const end = content === 'picture' ? 255 : highest || 1;
  const channels = Array.from({ length: bands }, (_, band) => ({
    label: bandNames?.[band],
    color: bands > 1 ? CHANNEL_COLOURS[band % CHANNEL_COLOURS.length] : 'FFFFFF',
    active: true,
    window: { min: 0, max: end, start: 0, end },
  }));
  return { multiscales, omero: { version: VERSION, channels, rdefs: { model: 'color' } } };
}

/** A folder is removed with all that it holds, so only a Zarr or an empty one may be replaced. */
function checkReplaceable(path: string): void {
  if (!existsSync(path)) return;
  const names = statSync(path).isDirectory() ? readdirSync(path) : [''];
  if (names.length > 0 && !names.some((name) => /^(\.zgroup|\.zarray|zarr\.json)$/.test(name)))
    throw new InputError(`${path} is in the way, and is not a Zarr; move it, or choose another name`);
}

/** A folder cannot be renamed onto another, so the older one steps aside, and comes back if that fails. */
function replace(path: string, draft: string): void {
  checkReplaceable(path);
  const older = existsSync(path) ? draftPath(path) : undefined;
  if (older) whenFreeSync(() => renameSync(path, older));
  try {
    whenFreeSync(() => renameSync(draft, path));
  } catch (error) {
    if (older) renameSync(older, path);
    throw error;
  }
  if (older) rmSync(older, { recursive: true, force: true });
}

export function createZarr(
  path: string,
  layout: RasterLayout,
  division: Omit<WriteTarget, 'path' | 'start'>,
): Container {
  checkReplaceable(path);
  const target = { ...division, path: draftPath(path), start: 0 };
  writing(path, () => mkdirSync(target.path));
  const writeJson = (name: string, value: object): void =>
    writeFileSync(join(target.path, name), `${JSON.stringify(value, null, 2)}\n`);
  return {
    target,
    // The workers have written the chunks.
    append() {},
    commit: (_, highest) =>
      writing(path, () => {
        writeJson('.zgroup', { zarr_format: 2 });
        writeJson('.zattrs', attributes(path, layout, target, highest));
        for (const [rank, level] of target.levels.entries())
          writeJson(`${rank}/.zarray`, arrayMetadata(layout, target, level));
        replace(path, target.path);
      }),
    discard: () => rmSync(target.path, { recursive: true, force: true }),
  };
}
