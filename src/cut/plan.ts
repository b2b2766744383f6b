// What can be refused before any work.
import { extname } from 'node:path';
import { InputError, UsageError } from '../errors.js';
import { MAX_VERTICES } from '../graph/topology.js';
import { formatBytes, idleMemory } from '../pool/memory.js';
import { pixelCount } from '../raster/box.js';
import type { Result } from '../result/open.js';
import { labelFile } from '../write/labels.js';
import { isStack } from '../write/layout.js';
import type { CutOutput } from './request.js';
import type { Share } from './setup.js';

/** Where each wanted output goes. */
export type CutFiles = Partial<Record<CutOutput, string>>;

const EXTENSIONS: Record<Exclude<CutOutput, 'labels'>, string[]> = {
  mean: ['.png', '.tif', '.tiff'],
  contours: ['.png', '.tif', '.tiff'],
  table: ['.csv'],
  polygons: ['.geojson', '.json'],
  linkage: ['.npy', '.npz'],
};

export function extensionOf(path: string): string {
  return extname(path).toLowerCase();
}

export function checkEdgeMaps({ folder, meta: { maps } }: Result, names: string[]): void {
  const stored = Object.keys(maps).filter((name) => maps[name].kind === 'edges');
  const missing = names.find((name) => !stored.includes(name));
  if (missing !== undefined)
    throw new InputError(
      `${folder} has no edge map "${missing}"${stored.length > 0 ? `, only ${stored.join(', ')}` : ''}; choose one with --map, or add it to --emit and run again`,
    );
}

export function checkFiles(result: Result, { labels, ...others }: CutFiles): void {
  const { image } = result.meta;
  if (labels !== undefined) labelFile(labels, result);
  for (const [output, path] of Object.entries(others)) {
    const allowed = EXTENSIONS[output as keyof typeof others];
    const extension = extensionOf(path);
    if (!allowed.includes(extension))
      throw new UsageError(
        `--${output} must end in ${allowed[0]}${allowed[1] ? ` or ${allowed[1]}` : ''}, but is "${path}"`,
      );
    if (extension === '.png' && isStack(image))
      throw new InputError(`${path}: a PNG holds one plane, but this result is a stack; write .tif`);
    if (extension === '.npy' && image.frames > 1)
      throw new InputError(`${path}: each of the ${image.frames} frames has a matrix of its own; write .npz`);
    if (output === 'polygons' && image.depth > 1)
      throw new InputError(
        `${path}: the regions of a volume are solids, which GeoJSON cannot hold; leave polygons out, or run with --stack planes`,
      );
  }
}

/** Refuses work on whole frames that needs more than there is. `instead` says what else the user can do. */
export function checkMemory(
  { folder, meta }: Result,
  bytes: number,
  { threads, memory }: Share,
  instead: string,
): void {
  if (bytes > 0 && pixelCount(meta.image) > MAX_VERTICES)
    throw new InputError(
      `${folder}: this works on a whole frame, of at most ${MAX_VERTICES} pixels, but one has ${pixelCount(meta.image)}; ${instead}`,
    );
  const idle = idleMemory(threads);
  if (bytes > memory)
    throw new InputError(
      `${folder}: this holds a whole frame in memory and needs --memory ${formatBytes(bytes + idle)}, but has ${formatBytes(memory + idle)}; raise it, or ${instead}`,
    );
}
