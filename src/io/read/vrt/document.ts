// A VRT is GDAL's XML for an image that is made of rectangles of other files.
import { dirname, resolve } from 'node:path';
import { damaged, refuse, refuseForGdal } from '../refusals.js';
import { readSmallFile } from '../store/local.js';
import { childOf, decodeText, descendantsOf, parseXml, type XmlElement } from '../xml.js';

const LARGEST_BYTES = 2 ** 26;
const DEEPEST = 8;

/** `above` has the VRTs that lead to this one. */
export function readVrt(path: string, above: string[]): XmlElement {
  if (above.includes(path) || above.length >= DEEPEST)
    refuse(path, `it is a source of itself, or lies over ${DEEPEST} VRTs deep; build it again`);
  const root = parseXml(decodeText(readSmallFile(path, LARGEST_BYTES)));
  if (typeof root === 'string') damaged(path, `its XML cannot be understood: ${root}`);
  if (root.name !== 'VRTDataset') refuse(path, 'it is named like a VRT, but is none; rename it');
  if (root.attributes.subClass) refuseForGdal(path, 'it warps or computes its pixels, which is not done here');
  return root;
}

/** The bands, and the mask that they share if there is one. */
export function bandsIn(root: XmlElement): { bands: XmlElement[]; mask?: XmlElement } {
  const bands = root.children.filter(({ name }) => name === 'VRTRasterBand');
  return { bands, mask: childOf(childOf(root, 'MaskBand'), 'VRTRasterBand') };
}

export function sourcesIn(band: XmlElement): XmlElement[] {
  return band.children.filter(({ name }) => name.endsWith('Source'));
}

/** The file that a source element names. */
export function fileOf(path: string, source: XmlElement): string {
  const [{ text = '', attributes = {} } = {} as Partial<XmlElement>] = descendantsOf(source, 'SourceFilename');
  if (!text || /\p{Cc}/u.test(text)) damaged(path, 'one of its sources has no file name');
  // The name is not quoted, since a URL in it may hold a secret.
  if (/^(\/vsi|[A-Za-z]\w+:|<)/.test(text))
    refuseForGdal(path, 'one of its sources is a URL, an archive or a subdataset');
  const relative = (attributes.relativeToVRT ?? attributes.relativetoVRT) === '1';
  return relative ? resolve(dirname(path), text) : resolve(text);
}

/** Every file that a VRT names itself, once. */
export function filesIn(path: string, root: XmlElement): string[] {
  const { bands, mask } = bandsIn(root);
  const sources = [...bands, ...(mask ? [mask] : [])].flatMap(sourcesIn);
  return [...new Set(sources.map((source) => fileOf(path, source)))];
}
