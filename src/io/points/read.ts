import { readFileSync, statSync } from 'node:fs';
import { InputError } from '../../core/errors.js';
import { accessing } from '../read/refusals.js';
import { parseCsv } from './csv.js';
import { parseGeoJson } from './geojson.js';
import type { PointList } from './points.js';

const MOST_BYTES = 2 ** 28;

/** UTF-16 shows by its mark or by its zeros. What is not UTF-8 either is taken for Windows' Western code page. */
function decode(bytes: Uint8Array): string {
  if (bytes[0] === 0xff || (bytes[0] !== 0 && bytes[1] === 0)) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe || bytes[0] === 0) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('latin1').decode(bytes);
  }
}

/** A table or GeoJSON. `axes` is 2 for a plane and 3 for a volume. */
export function readPoints(path: string, axes: number): PointList {
  if (accessing(path, () => statSync(path)).size > MOST_BYTES)
    throw new InputError(`${path}: a file of points may have at most 256M; give the markers as an image`);
  // DOS ends a text with Ctrl-Z.
  const text = decode(accessing(path, () => readFileSync(path))).replaceAll('\u001a', '');
  return /^\s*[[{]/.test(text) || /json$/i.test(path) ? parseGeoJson(path, text) : parseCsv(path, text, axes);
}
