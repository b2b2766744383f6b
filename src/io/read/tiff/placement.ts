import type { Georeference } from '../../../core/raster/placement.js';
import { damaged } from '../refusals.js';
import type { Directory } from './directory.js';

const GEO_TAGS = [
  'pixelScale',
  'tiepoints',
  'transformation',
  'keyDirectory',
  'doubleParams',
  'rpcCoefficients',
] as const;
const MOST_GEO_VALUES = 2 ** 22;

export function georeferenceOf(directory: Directory): Georeference | undefined {
  const found: Georeference = {};
  for (const tag of GEO_TAGS) {
    if (directory.count(tag) > MOST_GEO_VALUES) damaged(directory.tiff.file.path, 'its georeferencing is too long');
    if (directory.count(tag) > 0) found[tag] = directory.numbers(tag);
  }
  if (directory.count('asciiParams') > MOST_GEO_VALUES)
    damaged(directory.tiff.file.path, 'its georeferencing is too long');
  if (directory.count('asciiParams') > 0) {
    const stored = directory.bytes('asciiParams');
    found.asciiParams = directory.text('asciiParams');
    if (!stored.equals(Buffer.from(`${found.asciiParams}\0`))) found.asciiBytes = [...stored];
  }
  return Object.keys(found).length > 0 ? found : undefined;
}
