// What can be refused before any work.
import { extname } from 'node:path';
import { InputError, UsageError } from '../../core/errors.js';
import { MAX_VERTICES } from '../../core/graph/topology.js';
import { pixelCount } from '../../core/raster/box.js';
import { labelFile } from '../../io/result/labels.js';
import type { Result } from '../../io/result/open.js';
import { isStack } from '../../io/write/layout.js';
import { formatBytes, idleMemory } from '../../runtime/memory.js';
import type { CutOutput } from './request.js';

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
      `${folder} has no edge map "${missing}"${stored.length > 0 ? `, only ${stored.join(', ')}` : ''}; choose one with ‘map’, or add it to ‘emit’ and run again`,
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
        `‘${output}’ must end in ${allowed[0]}${allowed[1] ? ` or ${allowed[1]}` : ''}, but is "${path}"`,
      );
    if (extension === '.png' && isStack(image))
      throw new InputError(`${path}: a PNG holds one plane, but this result is a stack; write .tif`);
    if (extension === '.npy' && image.frames > 1)
      throw new InputError(`${path}: each of the ${image.frames} frames has a matrix of its own; write .npz`);
    if (output === 'polygons' && image.depth > 1)
      throw new InputError(
        `${path}: the regions of a volume are solids, which GeoJSON cannot hold; leave polygons out, or run with ‘stack’ planes`,
      );
  }
}

/** Refuses work on whole frames that needs more than there is. `instead` says what else the user can do. */
export function checkMemory(
  { folder, meta }: Result,
  bytes: number,
  { threads, memory }: { threads: number; memory: number },
  instead: string,
): void {
  if (bytes > 0 && pixelCount(meta.image) > MAX_VERTICES)
    throw new InputError(
      `${folder}: this works on a whole frame, of at most ${MAX_VERTICES} pixels, but one has ${pixelCount(meta.image)}; ${instead}`,
    );
  const idle = idleMemory(threads);
  if (bytes > memory)
    throw new InputError(
      `${folder}: this holds a whole frame in memory and needs ‘memory’ ${formatBytes(bytes + idle)}, but has ${formatBytes(memory + idle)}; raise it, or ${instead}`,
    );
}
