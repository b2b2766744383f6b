// A folder of images as one stack. Only their names are kept; a slice's header is read again with its pixels.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { allocateShared } from '../../core/raster/samples.js';
import { accessing, refuse } from './file.js';
import { checkSize } from './limits.js';
import { isIgnored, looksLikeImage, naturalCompare } from './names.js';
import { openFile } from './open-file.js';
import type { ReadOptions, Source } from './source.js';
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

/** Where the last number in the names, which otherwise rises by equal steps, jumps. */
function gapWarnings(names: string[]): string[] {
  const numbers = names.map((name) => Number(/(\d+)\D*\.[^.]*$/.exec(name)?.[1]));
  const rises = numbers.slice(1).map((number, index) => number - numbers[index]);
  const usual = rises.reduce((least, rise) => Math.min(least, rise), Number.POSITIVE_INFINITY);
  const jump = rises.findIndex((rise) => rise > usual);
  return usual > 0 && jump >= 0 ? [`slices may be missing between ${names[jump]} and ${names[jump + 1]}`] : [];
}

function packNames(names: string[]): Pick<SlicesStorage, 'names' | 'starts'> {
  const starts = allocateShared('u32', names.length + 1);
  for (const [index, name] of names.entries()) starts[index + 1] = starts[index] + Buffer.byteLength(name);
  const bytes = allocateShared('u8', starts[names.length]);
  bytes.set(Buffer.from(names.join('')));
  return { names: bytes, starts };
}

/** The memory that decoding a file takes when it is read from start to end into a scratch file. */
export function streamBytesOf({ storage, decodeBytes }: Source): number {
  return 'streamBytes' in storage ? storage.streamBytes : decodeBytes;
}

export async function openSlices(folder: string, { bands, nodata, stack }: ReadOptions): Promise<Source> {
  const names = accessing(folder, () => readdirSync(folder, { withFileTypes: true }))
    .filter((entry) => !entry.isDirectory() && looksLikeImage(entry.name) && !isIgnored(entry.name))
    .map(({ name }) => name)
    .sort(naturalCompare);
  if (names.length === 0) refuse(folder, 'the folder has no image files; name the folder that holds the slices');
  const options = { bands, nodata };
  const first = await openFile(join(folder, names[0]), options);
  const [depth, frames] = stack === 'planes' ? [1, names.length] : [names.length, 1];
  checkSize(folder, { ...first, depth, frames, channelCount: first.bands });
  const storage: SlicesStorage = { kind: 'slices', ...packNames(names), options, streamBytes: 0 };
  const source = { ...first, path: folder, format: 'slices', depth, frames, storage };
  source.layout = `${names[0]} to ${names.at(-1)}; the first is ${first.format}, ${first.layout}`;
  const warnings = new Set(gapWarnings(names));
  for (const [index, name] of names.entries()) {
    const slice = checkSlice(index === 0 ? first : await openFile(join(folder, name), options), first);
    source.maskable ||= slice.maskable;
    source.decodeBytes = Math.max(source.decodeBytes, slice.decodeBytes);
    storage.streamBytes = Math.max(storage.streamBytes, streamBytesOf(slice));
    source.grain = {
      width: Math.max(source.grain.width, slice.grain.width),
      height: Math.max(source.grain.height, slice.grain.height),
      depth: 1,
    };
    for (const warning of slice.warnings) warnings.add(warning);
  }
  return { ...source, warnings: [...warnings] };
}

export async function openSlice(
  source: Source,
  { names, starts, options }: SlicesStorage,
  plane: number,
): Promise<Source> {
  const name = Buffer.from(names.subarray(starts[plane], starts[plane + 1])).toString();
  return checkSlice(await openFile(join(source.path, name), options), source);
}
