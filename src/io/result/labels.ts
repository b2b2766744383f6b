import { extname } from 'node:path';
import { InputError, UsageError } from '../../core/errors.js';
import type { WorkContext } from '../../runtime/context.js';
import { isStack, type RasterLayout } from '../write/layout.js';
import type { WriteOptions } from '../write/target.js';
import { type FrameData, writeRaster } from '../write/whole.js';
import type { Meta } from './meta.js';
import { mapLayout } from './open.js';

/** A result, or the shape and placement of the image. */
type Labelled = { meta: Meta } | Omit<RasterLayout, 'type' | 'bands'>;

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
};

/** How labels are stored under this name. Refuses a name that cannot hold them, so call it before any long work. */
export function labelFile(path: string, of: Labelled): LabelFile {
  const format = FORMATS[extname(path).toLowerCase()];
  if (!format) throw new UsageError(`a label file must end in .tif, .npy or .png, but is "${path}"`);
  const type = format === 'png' ? 'u16' : 'u32';
  const image = 'meta' in of ? mapLayout(of.meta, 'pixels', type) : of;
  if (format === 'png' && isStack(image))
    throw new InputError(`${path}: a PNG holds one plane, but these labels are a stack; write .tif or .npy`);
  return {
    path,
    layout: { ...image, type, bands: 1, bandNames: undefined, nodata: 0 },
    options: { format, compression: 'meta' in of ? of.meta.options.compression : 'deflate' },
  };
}

export function checkRegionCount({ path, layout }: LabelFile, regions: number): void {
  if (regions >= 2 ** 32)
    throw new InputError(`${path}: ${regions} regions are more than 32-bit labels can number; cut at a higher level`);
  if (layout.type === 'u16' && regions >= 2 ** 16)
    throw new InputError(
      `${path}: a PNG holds labels up to 65535, but there are ${regions} regions; write .tif or .npy`,
    );
}

/** The labels in the type that the file stores. */
export function storedLabels(file: LabelFile, labels: Uint32Array): Uint32Array | Uint16Array {
  if (file.layout.type === 'u32') return labels;
  let largest = 0;
  for (let at = 0; at < labels.length; at++) largest = Math.max(largest, labels[at]);
  checkRegionCount(file, largest);
  return new Uint16Array(labels);
}

/** Writes labels that are held in memory, in the format that the extension names. */
export async function writeLabels(
  path: string,
  of: Labelled,
  frames: FrameData<Uint32Array>,
  context: WorkContext,
): Promise<void> {
  const file = labelFile(path, of);
  await writeRaster(path, file.layout, async (frame) => storedLabels(file, await frames(frame)), file.options, context);
}
