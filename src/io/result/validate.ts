import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { SAMPLE_TYPES } from '../../core/raster/samples.js';
import type { Meta } from './meta.js';

type Check = [field: string, sound: boolean];

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) > 0;
const isRecord = (value: unknown): boolean => typeof value === 'object' && value !== null && !Array.isArray(value);
/** A result names files in its own folder only. */
const isFileName = (value: unknown): boolean => typeof value === 'string' && /^(?!\.\.?$)[^/\\\0]+$/.test(value);

/** The first field that a reader depends on and cannot use. The argument is whatever the JSON held. */
export function faultIn(meta: Meta): string | undefined {
  if (!isRecord(meta)) return 'it is not a JSON object';
  const { formatVersion, source, image, options, maps, files } = meta;
  const checks: Check[] = [
    ['formatVersion', isCount(formatVersion)],
    ['source.path', typeof source?.path === 'string'],
    ...(['width', 'height', 'depth', 'frames', 'bands'] as const).map(
      (axis): Check => [`image.${axis}`, isCount(image?.[axis])],
    ),
    ['image.type', SAMPLE_TYPES.includes(image?.type)],
    ['options.connectivity', isCount(options?.connectivity) && options.connectivity in DIRECTIONS],
    ['options.format', ['tiff', 'npy', 'zarr'].includes(options?.format)],
    ['options.compression', ['deflate', 'none'].includes(options?.compression)],
    ['files', isRecord(files) && Object.keys(files).every(isFileName)],
    ['atoms.file', meta.atoms === undefined || isFileName(meta.atoms?.file)],
    ['maps', isRecord(maps)],
    ...Object.entries(maps ?? {}).flatMap(([name, map]): Check[] => [
      [`maps.${name}.file`, isFileName(map?.file)],
      [`maps.${name}.kind`, ['edges', 'pixels'].includes(map?.kind)],
      [`maps.${name}.type`, SAMPLE_TYPES.includes(map?.type)],
    ]),
  ];
  const failed = checks.find(([, sound]) => !sound);
  return failed && `${failed[0]} is missing or wrong`;
}

/** The message for a path with no meta.json. People tend to name the folder above a result, or a file inside one. */
export async function whyNoResult(path: string): Promise<string> {
  const isResult = (folder: string): boolean => existsSync(join(folder, 'meta.json'));
  if (!existsSync(path))
    return `${path} does not exist; give a result folder that "ultrashed segment" or "ultrashed run" wrote`;
  const inside = await readdir(path).catch((): string[] => []);
  const near = [dirname(path), ...inside.sort().map((name) => join(path, name))].find(isResult);
  const fix = near
    ? `give the folder of one image, such as ${near}`
    : 'make one with "ultrashed segment" or "ultrashed run"';
  return `${path} is not a result folder: it has no meta.json; ${fix}`;
}
