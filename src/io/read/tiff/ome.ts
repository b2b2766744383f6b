// The images in OME-XML: their axes, their pages, the names of their channels and their voxel size.
import { basename } from 'node:path';
import type { Spacing } from '../../../core/raster/placement.js';
import { checkLimit, LIMITS } from '../limits.js';
import { damaged, refuse } from '../refusals.js';
import { spacingIn, toSeconds } from '../spacing.js';
import { childOf, childrenOf, descendantsOf, parseXml, type XmlElement } from '../xml.js';
import { type Axes, lengthOf, planeAt } from './axes.js';

type Attributes = XmlElement['attributes'];

/** A run of pages, in this file unless `file` names another. */
interface TiffData {
  attributes: Attributes;
  file?: { uuid: string; name?: string };
}

interface OmeImage {
  pixels: XmlElement;
  runs: TiffData[];
}

export function isOme(description: string): boolean {
  return description.trimStart().startsWith('<') && /<(\w+:)?OME[\s>]/.test(description);
}

function runsIn(pixels: XmlElement): TiffData[] {
  return childrenOf(pixels, 'TiffData').map((run) => {
    const uuid = childOf(run, 'UUID');
    return { attributes: run.attributes, file: uuid && { uuid: uuid.text.trim(), name: uuid.attributes.FileName } };
  });
}

/** The images that have pages in this file, each with those runs alone. */
export function omeImages(path: string, xml: string): OmeImage[] {
  if (!/<\/(\w+:)?OME>/.test(xml)) damaged(path, 'its OME-XML has no end');
  const root = parseXml(xml, { keep: ['OME', 'Pixels', 'Channel', 'TiffData', 'UUID'], lenient: true });
  if (typeof root === 'string') return [];
  const images = descendantsOf(root, 'Pixels').map((pixels) => ({ pixels, runs: runsIn(pixels) }));
  if (images[0]?.runs.length === 0) images[0].runs.push({ attributes: {} });
  const uuid = root.attributes.UUID;
  const files = images.flatMap(({ runs }) => runs.map(({ file }) => file));
  // The name is second best, since files get renamed; a set of one file is this one whatever it is called.
  const byUuid = files.some((file) => file && file.uuid === uuid);
  const alone = files.every((file) => file?.uuid === files[0]?.uuid && file?.name === files[0]?.name);
  const isHere = ({ file }: TiffData): boolean =>
    !file || alone || (byUuid ? file.uuid === uuid : file.name === basename(path));
  return images
    .map(({ pixels, runs }) => ({ pixels, runs: runs.filter(isHere) }))
    .filter(({ runs }) => runs.length > 0);
}

function spacingOf(pixels: Attributes, warnings: string[]): Spacing | undefined {
  return spacingIn(
    [...'XYZ'].map((axis) => [Number(pixels[`PhysicalSize${axis}`]), pixels[`PhysicalSize${axis}Unit`] ?? 'µm']),
    toSeconds(Number(pixels.TimeIncrement), pixels.TimeIncrementUnit),
    warnings,
  );
}

function countIn(path: string, attributes: Attributes, name: string, fallback?: number): number {
  const value = Number(attributes[name] ?? fallback);
  return Number.isInteger(value) && value >= 0 ? value : damaged(path, `${name} in its OME-XML is not a count`);
}

/** For each plane in the declared order, its page, or −1 if it is not in this file. */
function pagesOfPlanes(path: string, runs: TiffData[], declared: Pick<Axes, 'order'>, pages: number): Int32Array {
  const found = new Int32Array(lengthOf(declared)).fill(-1);
  for (const { attributes } of runs) {
    const [c, z, t] = [...'CZT'].map((letter) => countIn(path, attributes, `First${letter}`, 0));
    if (c >= lengthOf(declared, 'C') || z >= lengthOf(declared, 'Z') || t >= lengthOf(declared, 'T')) continue;
    const [plane, page] = [planeAt(declared, c, z, t), countIn(path, attributes, 'IFD', 0)];
    const counted = attributes.NumPlanes ? 'NumPlanes' : 'PlaneCount';
    const stated = countIn(path, attributes, counted, attributes.IFD ? 1 : pages) || pages;
    const length = Math.min(stated, found.length - plane);
    if (page + length > pages) damaged(path, `its OME-XML needs ${page + length} pages, and it has ${pages}`);
    for (let i = 0; i < length; i++) found[plane + i] = page + i;
  }
  return found;
}

/** Of a set of files, each is read for the planes that it holds itself. */
export function omeAxes(path: string, image: OmeImage, pages: number, samples: number, warnings: string[]): Axes {
  const { attributes } = image.pixels;
  const letters = [...(attributes.DimensionOrder ?? '').slice(2)].reverse();
  if (letters.toSorted().join('') !== 'CTZ') damaged(path, 'its OME-XML has no valid DimensionOrder');
  // SizeC counts samples, of which a page may have several.
  const lengths = letters.map((letter) =>
    Math.ceil(countIn(path, attributes, `Size${letter}`) / (letter === 'C' ? samples : 1)),
  );
  const declared: Pick<Axes, 'order'> = { order: letters.map((letter, axis) => [letter, lengths[axis]]) };
  const planes = lengthOf(declared);
  checkLimit(path, 'planes', planes, LIMITS.planes);
  if (planes === 0) damaged(path, 'its OME-XML describes no planes');

  const found = pagesOfPlanes(path, image.runs, declared, pages);
  /** For each axis, which places along it have a plane here. */
  const present = lengths.map((length) => new Uint8Array(length));
  let held = 0;
  for (let plane = 0; plane < planes; plane++) {
    if (found[plane] < 0) continue;
    present[0][Math.floor(plane / (lengths[1] * lengths[2]))] = 1;
    present[1][Math.floor(plane / lengths[2]) % lengths[1]] = 1;
    present[2][plane % lengths[2]] = 1;
    found[held++] = found[plane];
  }
  const order: Axes['order'] = letters.map((letter, axis) => [letter, present[axis].reduce((a, b) => a + b, 0)]);
  const share = `${held} of the ${planes} planes that its OME-XML describes`;
  if (held === 0 || lengthOf({ order }) !== held)
    refuse(path, `it holds ${share}, and they are not a whole stack; export the series again as one file`);
  if (held < planes) warnings.push(`it holds ${share}, and only those are read`);
  const channels = childrenOf(image.pixels, 'Channel').filter((_, index) => present[letters.indexOf('C')][index]);
  return {
    format: 'ome-tiff',
    from: 'its OME-XML',
    order,
    pages: new Uint32Array(found.buffer, 0, held),
    spacing: spacingOf(attributes, warnings),
    names: channels.map((channel) => channel.attributes.Name),
  };
}
