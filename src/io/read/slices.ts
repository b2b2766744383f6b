// A folder of images as one stack. Only their names are kept; a slice's header is read again with its pixels.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { allocateShared } from '../../core/raster/samples.js';
import { checkSize } from './limits.js';
import { stackBands } from './mosaic/bands.js';
import { Demands, decodesWholeGrains } from './mosaic/parts.js';
import { looksLikePart, naturalCompare } from './names.js';
import { numberingOf } from './numbering.js';
import { inspectFile, openFile } from './open-file.js';
import { accessing, refuse } from './refusals.js';
import type { Contents, ReadOptions, Source } from './source.js';
import type { SlicesStorage } from './storage.js';

function describe({ width, height, bands, type }: Source): string {
  return `${width} × ${height} with ${bands} ${bands === 1 ? 'band' : 'bands'} of ${type}`;
}

function checkSlice(slice: Source, model: Source): Source {
  if (slice.depth * slice.frames > 1)
    refuse(slice.path, 'it is a stack itself, so it cannot be a slice of its folder; name the file instead');
  if (describe(slice) !== describe(model))
    refuse(
      slice.path,
      `it is ${describe(slice)}, but the first slice is ${describe(model)}; move it out of the folder`,
    );
  return slice;
}

function packNames(names: string[]): Pick<SlicesStorage, 'names' | 'starts'> {
  const starts = allocateShared('u32', names.length + 1);
  for (const [index, name] of names.entries()) starts[index + 1] = starts[index] + Buffer.byteLength(name);
  const bytes = allocateShared('u8', starts[names.length]);
  bytes.set(Buffer.from(names.join('')));
  return { names: bytes, starts };
}

/** One file, or several as its bands. */
async function openPlane(folder: string, names: string[], options: ReadOptions): Promise<Source> {
  if (names.length === 1) return openFile(join(folder, names[0]), options);
  const files: Contents[] = [];
  for (const name of names) files.push(await inspectFile({ path: join(folder, name) }, {}));
  return stackBands(folder, files, options);
}

/** The names of the images that a folder is made of, in natural order. */
function partsIn(folder: string): string[] {
  return accessing(folder, () => readdirSync(folder, { withFileTypes: true }))
    .filter((entry) => !entry.isDirectory() && looksLikePart(entry.name))
    .map(({ name }) => name)
    .sort(naturalCompare);
}

export async function openFolder(folder: string, given: ReadOptions): Promise<Source> {
  const found = partsIn(folder);
  if (found.length === 0) refuse(folder, 'the folder has no image files; name the folder that holds the slices');
  if (typeof given.series === 'number' && given.series > 1) refuse(folder, 'it holds one image; change ‘series’');
  const { names, filesPerPlane, axesFrom, ...numbering } = numberingOf(folder, found, given);
  const planes = names.length / filesPerPlane;
  const options = { bands: given.bands, nodata: given.nodata, nodataIn: given.nodataIn };
  if (planes === 1 && filesPerPlane > 1) return openPlane(folder, names, { ...options, stack: given.stack });

  const open = (plane: number): Promise<Source> =>
    openPlane(folder, names.slice(plane * filesPerPlane, (plane + 1) * filesPerPlane), options);
  const first = await open(0);
  const depth =
    given.stack === 'planes' ? 1 : given.stack === 'volume' && numbering.depth === 1 ? planes : numbering.depth;
  const frames = planes / depth;
  checkSize(folder, { ...first, depth, frames });
  const [demands, warnings, sidecars] = [new Demands(), new Set(numbering.warnings), [] as string[]];
  let { maskable, noticed } = first;
  let wholeGrains = false;
  for (let plane = 0; plane < planes; plane++) {
    const slice = checkSlice(plane === 0 ? first : await open(plane), first);
    maskable ||= slice.maskable;
    noticed ??= slice.noticed;
    demands.add(slice);
    // A picture is unpacked first.
    wholeGrains ||= decodesWholeGrains(slice) && (slice.storage.kind !== 'picture' || slice.masks !== undefined);
    for (const warning of slice.warnings) warnings.add(warning);
    sidecars.push(...(slice.sidecars ?? []));
  }
  const { grain, decodeBytes, streamBytes } = demands;
  return {
    ...first,
    ...{ path: folder, depth, frames, axesFrom, sidecars, maskable, noticed, grain, decodeBytes },
    format: 'slices',
    layout: `${names[0]} to ${names.at(-1)}; the first is ${first.format}, ${first.layout}`,
    series: undefined,
    masks: undefined,
    warnings: [...warnings],
    storage: { kind: 'slices', ...packNames(names), filesPerPlane, options, streamBytes, wholeGrains },
  };
}

export async function openSlice(source: Source, storage: SlicesStorage, plane: number): Promise<Source> {
  const { names, starts, filesPerPlane, options } = storage;
  const nameAt = (index: number): string => Buffer.from(names.subarray(starts[index], starts[index + 1])).toString();
  const own = Array.from({ length: filesPerPlane }, (_, band) => nameAt(plane * filesPerPlane + band));
  return { ...checkSlice(await openPlane(source.path, own, options), source), noticed: source.noticed };
}
