// The axes and voxel size in OME-XML. Only the attributes of a few elements matter, so no tree is built.
import { basename } from 'node:path';
import type { Spacing } from '../../../core/raster/placement.js';
import { damaged, refuse } from '../file.js';
import { checkLimit, LIMITS } from '../limits.js';
import { type Axes, regularAxes } from './axes.js';
import { spacingIn, toSeconds } from './placement.js';

type Attributes = Record<string, string | undefined>;

/** A run of pages, in this file unless `file` names another. */
interface TiffData {
  attributes: Attributes;
  file?: { uuid: string; name?: string };
}

interface Image {
  pixels: Attributes;
  runs: TiffData[];
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const ELEMENT = /<(?:\w+:)?(OME|Pixels|TiffData|UUID)((?:\s+[\w:.-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*)\s*\/?>([^<]*)/g;

export function isOme(description: string): boolean {
  return description.trimStart().startsWith('<') && /<(\w+:)?OME[\s>]/.test(description);
}

function attributesOf(text: string): Attributes {
  const decode = (value: string): string =>
    value.replace(/&(#x?)?(\w+);/g, (whole, numeric, name) =>
      numeric ? String.fromCharCode(Number.parseInt(name, numeric === '#' ? 10 : 16)) : (ENTITIES[name] ?? whole),
    );
  const pairs = [...text.matchAll(/\s([\w:.-]+)\s*=\s*("[^"]*"|'[^']*')/g)];
  return Object.fromEntries(pairs.map(([, name, quoted]) => [name, decode(quoted.slice(1, -1))]));
}

/** The images that have pages in this file, each with those runs alone. */
function imagesIn(xml: string, path: string): Image[] {
  const images: Image[] = [];
  let uuid: string | undefined;
  for (const [, name, text, content] of xml.replace(/<!--.*?(-->|$)|<!\[CDATA\[.*?(\]\]>|$)/gs, '').matchAll(ELEMENT)) {
    const attributes = attributesOf(text);
    const run = images.at(-1)?.runs.at(-1);
    if (name === 'OME') uuid ??= attributes.UUID;
    else if (name === 'Pixels') images.push({ pixels: attributes, runs: [] });
    else if (name === 'TiffData') images.at(-1)?.runs.push({ attributes });
    else if (run) run.file = { uuid: content.trim(), name: attributes.FileName };
  }
  if (images[0]?.runs.length === 0) images[0].runs.push({ attributes: {} });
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

function spacingOf(pixels: Attributes): Spacing | undefined {
  const size = (axis: string): [number, string] => [
    Number(pixels[`PhysicalSize${axis}`]),
    pixels[`PhysicalSize${axis}Unit`] ?? 'µm',
  ];
  return spacingIn(size('X'), size('Y'), size('Z'), toSeconds(Number(pixels.TimeIncrement), pixels.TimeIncrementUnit));
}

/** The first image in the file. Of a set of files, each is read for the planes that it holds itself. */
export function omeAxes(
  path: string,
  xml: string,
  pages: number,
  samples: number,
  warnings: string[],
): Axes | undefined {
  if (!/<\/(\w+:)?OME>/.test(xml)) damaged(path, 'its OME-XML has no end');
  const [image] = imagesIn(xml, path);
  if (!image) {
    warnings.push('its OME-XML does not describe its pages, so they are read as frames');
    return undefined;
  }
  const count = (attributes: Attributes, name: string, fallback?: number): number => {
    const value = Number(attributes[name] ?? fallback);
    return Number.isInteger(value) && value >= 0 ? value : damaged(path, `${name} in its OME-XML is not a count`);
  };
  const letters = [...(image.pixels.DimensionOrder ?? '').slice(2)];
  if (letters.toSorted().join('') !== 'CTZ') damaged(path, 'its OME-XML has no valid DimensionOrder');
  // SizeC counts samples, of which a page may have several.
  const lengths = letters.map((letter) =>
    Math.ceil(count(image.pixels, `Size${letter}`) / (letter === 'C' ? samples : 1)),
  );
  const declared = regularAxes(
    'ome-tiff',
    letters.map((letter, index) => [letter, lengths[index]]),
  );
  const planes = lengths[0] * lengths[1] * lengths[2];
  checkLimit(path, 'planes', planes, LIMITS.planes);

  const pageOfPlane = new Map<number, number>();
  for (const { attributes } of image.runs) {
    const [c, z, t] = [...'CZT'].map((letter) => count(attributes, `First${letter}`, 0));
    if (c >= declared.channels || z >= declared.depth || t >= declared.frames) continue;
    const [plane, page] = [declared.pageAt(c, z, t), count(attributes, 'IFD', 0)];
    const stated =
      count(attributes, attributes.NumPlanes ? 'NumPlanes' : 'PlaneCount', attributes.IFD ? 1 : pages) || pages;
    const length = Math.min(stated, planes - plane);
    if (page + length > pages) damaged(path, `its OME-XML needs ${page + length} pages, and it has ${pages}`);
    for (let i = 0; i < length; i++) pageOfPlane.set(plane + i, page + i);
  }
  const present = (letter: string): number[] => {
    const axis = letters.indexOf(letter);
    const step = lengths.slice(0, axis).reduce((a, b) => a * b, 1);
    const indices = new Set([...pageOfPlane.keys()].map((plane) => Math.floor(plane / step) % lengths[axis]));
    return [...indices].sort((a, b) => a - b);
  };
  const [cs, zs, ts] = [...'CZT'].map(present);
  const share = `${pageOfPlane.size} of the ${planes} planes that its OME-XML describes`;
  if (pageOfPlane.size === 0 || cs.length * zs.length * ts.length !== pageOfPlane.size)
    refuse(path, `it holds ${share}, and they are not a whole stack; export the series again as one file`);
  if (pageOfPlane.size < planes) warnings.push(`it holds ${share}, and only those are read`);
  return {
    format: declared.format,
    channels: cs.length,
    depth: zs.length,
    frames: ts.length,
    pageAt: (c, z, t) => pageOfPlane.get(declared.pageAt(cs[c], zs[z], ts[t])) as number,
    spacing: spacingOf(image.pixels),
  };
}
