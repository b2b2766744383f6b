// The files of a cut, and what can be refused of them before any work.
import { extname } from 'node:path';
import { InputError, UsageError } from '../../core/errors.js';
import { type LabelType, labelFile } from '../../io/result/labels.js';
import { isStack } from '../../io/write/layout.js';
import type { Grid } from '../values/grid.js';
import type { CutOutput } from './request.js';

/** Where each wanted output goes. */
export type CutFiles = Partial<Record<CutOutput, string>>;

const EXTENSIONS: Record<Exclude<CutOutput, 'labels'>, string[]> = {
  mean: ['.png', '.tif', '.tiff'],
  contours: ['.png', '.tif', '.tiff'],
  table: ['.csv'],
  polygons: ['.geojson', '.gpkg', '.json'],
  linkage: ['.npy', '.npz'],
};

export function extensionOf(path: string): string {
  return extname(path).toLowerCase();
}

export function checkFiles(image: Grid, { labels, ...others }: CutFiles, labelType?: LabelType): void {
  if (labels !== undefined) labelFile(labels, image, labelType);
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
        `${path}: the regions of a volume are solids, which have no outlines; leave polygons out, or run with ‘stack’ planes`,
      );
  }
}
