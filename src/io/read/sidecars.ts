// The files beside an image that GDAL reads with it: an .aux.xml, a world file and an external mask.
import { existsSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { InputError } from '../../core/errors.js';
import { bandFactsIn, nodataValuesIn, placeIn, type StatedPlace } from './gdal-metadata.js';
import type { BandFacts } from './source.js';
import { withLocalFile } from './store/local.js';
import { Directory, isTiff, readTiffHeader } from './tiff/directory.js';
import { childrenOf, decodeText, descendantsOf, parseXml } from './xml.js';

/** Throws for a path or URL that may not be read. */
export type Permission = (path: string) => void;

/** One sidecar, with only what it says about how the image is read. Statistics, which viewers add, are not that. */
export interface Sidecar {
  path: string;
  kind: 'auxiliary' | 'world' | 'mask' | 'unread';
  place?: StatedPlace;
  /** Pairs of a stored channel and what is said of it. */
  facts?: [number, BandFacts][];
  nodataValues?: number[];
  /** Why it has no effect, although GDAL might give it one. */
  fault?: string;
}

const LARGEST = { auxiliary: 2 ** 25, world: 2 ** 16 };
/** MapInfo's .tab and ERDAS's .aux, as against tables and LaTeX's files of those names. */
const OTHER_KINDS = /^(!table|EHFA_HEADER_TAG)/i;

/** The start of a file, or nothing if it cannot be read. */
function textOf(path: string, mostBytes: number): string {
  try {
    return withLocalFile(path, (file) => decodeText(file.read(0, Math.min(file.size, mostBytes))));
  } catch (error) {
    if (error instanceof InputError) return '';
    throw error;
  }
}

function readAuxiliary(path: string): Sidecar | undefined {
  const text = textOf(path, LARGEST.auxiliary);
  const root = text ? parseXml(text) : 'it is empty or may not be read';
  const place = typeof root === 'string' ? root : placeIn(root);
  if (typeof root === 'string' || typeof place === 'string') return { path, kind: 'auxiliary', fault: `${place}` };
  const facts = childrenOf(root, 'PAMRasterBand')
    .map((band): [number, BandFacts] => [Number(band.attributes.band) - 1, bandFactsIn(band)])
    .filter(([, stated]) => Object.keys(stated).length > 0);
  const nodataValues = nodataValuesIn(root);
  if (!place.transform && descendantsOf(root, 'SourceGCPs').length > 0)
    return { path, kind: 'auxiliary', fault: "ArcGIS's control points are not read" };
  const says = Object.keys(place).length > 0 || facts.length > 0 || nodataValues;
  return says ? { path, kind: 'auxiliary', place, facts, nodataValues } : undefined;
}

/** Six lines: how x and y change along a row, the same down a column, and the centre of the first pixel. */
function readWorld(path: string): Sidecar {
  const words = textOf(path, LARGEST.world).trim().split(/\s+/, 6);
  const numbers = words.map((word) => Number(word.replace(',', '.')));
  const [dx, ry, rx, dy, x, y] = numbers;
  if (numbers.filter(Number.isFinite).length < 6 || dx * dy === rx * ry)
    return { path, kind: 'world', fault: 'it is not the six numbers of a world file' };
  return { path, kind: 'world', place: { transform: [x - (dx + rx) / 2, dx, rx, y - (ry + dy) / 2, ry, dy] } };
}

/** Whether it is a GeoTIFF whose own tags place it. A damaged one is refused later, when it is opened. */
function placesItself(path: string): boolean {
  try {
    return withLocalFile(path, (file) => {
      if (!isTiff(file.peek(0, 4).toString('latin1'))) return false;
      const tiff = readTiffHeader(file);
      const directory = new Directory(tiff, tiff.firstDirectory);
      return directory.count('tiepoints') + directory.count('transformation') > 0;
    });
  } catch {
    return false;
  }
}

/** The sidecars that have a say. Where two state the same thing, the later one counts. */
export function findSidecars(path: string, permit?: Permission): Sidecar[] {
  const extension = extname(path).slice(1).toLowerCase();
  const stem = path.slice(0, path.length - extname(path).length);
  function first(start: string, endings: string[]): string | undefined {
    const found = endings.map((ending) => start + ending).find(existsSync);
    if (found) permit?.(found);
    return found;
  }
  // Each look costs a small image some time, so capitals are tried only where programs write them.
  const inBothCases = (endings: string[]): string[] => endings.flatMap((ending) => [ending, ending.toUpperCase()]);
  const cased = path.endsWith(extension) ? (endings: string[]): string[] => endings : inBothCases;
  const [auxiliaryPath, maskPath] = [first(path, ['.aux.xml']), first(path, cased(['.msk']))];
  const auxiliary = auxiliaryPath ? readAuxiliary(auxiliaryPath) : undefined;
  const sidecars: Sidecar[] = [
    ...(auxiliary ? [auxiliary] : []),
    ...(maskPath ? [{ path: maskPath, kind: 'mask' as const }] : []),
  ];
  // GDAL prefers the .aux.xml to a world file, except beside a PNG.
  if (auxiliary?.place?.transform && extension !== 'png') return sidecars;
  const [short, long] = extension ? [[`.${extension[0]}${extension.at(-1)}w`], [`.${extension}w`]] : [[], []];
  const world = first(stem, [...inBothCases(short), ...cased([...long, '.wld'])]);
  if (world) return placesItself(path) ? sidecars : [...sidecars, readWorld(world)];
  const other = auxiliary?.place?.transform ? undefined : first(stem, cased(['.tab', '.aux']));
  if (!other || !OTHER_KINDS.test(textOf(other, 16)) || placesItself(path)) return sidecars;
  return [...sidecars, { path: other, kind: 'unread', fault: 'georeferencing of its kind is not read' }];
}

export function sidecarWarning({ path, fault }: Sidecar): string {
  return `${basename(path)} is ignored (${fault}); gdal_translate puts what GDAL finds in it into a GeoTIFF`;
}
