import { extname } from 'node:path';
import { InputError, UsageError } from '../../core/errors.js';
import { isStack, type RasterLayout } from '../write/layout.js';
import type { WriteOptions } from '../write/target.js';

export interface LabelFile {
  path: string;
  layout: RasterLayout;
  options: WriteOptions;
}

const FORMATS: Record<string, WriteOptions['format']> = {
  '.tif': 'tiff',
  '.tiff': 'tiff',
  '.npy': 'npy',
  '.png': 'png',
  '.zarr': 'zarr',
};

export type LabelType = 'u16' | 'u32';

/**
 * How labels are stored under this name: by default as u32, or as u16 in a PNG.
 * Refuses a name that cannot hold them, so call it before any long work.
 */
export function labelFile(
  path: string,
  grid: Omit<RasterLayout, 'type' | 'bands'>,
  labelType?: LabelType,
  compression: WriteOptions['compression'] = 'deflate',
): LabelFile {
  const format = FORMATS[extname(path).toLowerCase()];
  if (!format) throw new UsageError(`a label file must end in .tif, .npy, .png or .zarr, but is "${path}"`);
  if (format === 'png' && labelType === 'u32')
    throw new UsageError(`${path}: a PNG cannot hold ‘labelType’ u32; write .tif or .npy`);
  const type = labelType ?? (format === 'png' ? 'u16' : 'u32');
  const { width, height, depth, frames, georeference, spacing } = grid;
  if (format === 'png' && isStack({ frames, depth }))
    throw new InputError(`${path}: a PNG holds one plane, but these labels are a stack; write .tif or .npy`);
  return {
    path,
    layout: { width, height, depth, frames, georeference, spacing, type, bands: 1, nodata: 0, content: 'labels' },
    options: { format, compression },
  };
}

export function checkRegionCount({ path, layout, options }: LabelFile, regions: number): void {
  if (regions >= 2 ** 32)
    throw new InputError(`${path}: ${regions} regions are more than 32-bit labels can number; cut at a higher level`);
  if (layout.type !== 'u16' || regions < 2 ** 16) return;
  const [holder, fix] =
    options.format === 'png' ? ['a PNG', 'write .tif or .npy'] : ['‘labelType’ u16', 'give u32, or cut into fewer'];
  throw new InputError(`${path}: ${holder} holds labels up to 65535, but there are ${regions} regions; ${fix}`);
}

/** The labels in the type that the file stores. */
export function storedLabels(file: LabelFile, labels: Uint32Array): Uint32Array | Uint16Array {
  if (file.layout.type === 'u32') return labels;
  let largest = 0;
  for (let at = 0; at < labels.length; at++) largest = Math.max(largest, labels[at]);
  checkRegionCount(file, largest);
  return new Uint16Array(labels);
}
