// What GDAL notes about a raster in XML. A VRT and an .aux.xml spell it alike, and a GeoTIFF has a tag of items.
import type { BandFacts } from './source.js';
import { childOf, childrenOf, descendantsOf, parseXml, textIn, type XmlElement } from './xml.js';

/** Where a raster lies, as `georeferenceFrom` takes it. */
export interface StatedPlace {
  transform?: number[];
  points?: { column: number; row: number; x: number; y: number }[];
  crs?: string;
}

interface GdalMetadata {
  /** By band, from 0; only those of which something is said. */
  facts: Map<number, BandFacts>;
  /** NODATA_VALUES: a value for each band, which together mask a pixel. */
  nodataValues?: number[];
}

/** A number as C prints it, in any locale. */
export function parseNumber(text: string | undefined): number | undefined {
  if (!text?.trim()) return undefined;
  return Number(text.replace(/inf.*/i, 'Infinity').replace(',', '.'));
}

function parseList(text: string | undefined, separator: RegExp): number[] | undefined {
  return text?.trim() ? text.trim().split(separator).map(Number) : undefined;
}

/** Leaves out what goes without saying, so that two equal sets of facts are equal as text. */
export function statedFacts({ name, scale = 1, offset = 0, nodata }: BandFacts): BandFacts {
  const scaled = Number.isFinite(scale + offset) && (scale !== 1 || offset !== 0);
  return { ...(name && { name }), ...(scaled && { scale, offset }), ...(nodata !== undefined && { nodata }) };
}

/** The GDAL_METADATA tag of a GeoTIFF. */
export function readMetadataTag(text: string): GdalMetadata {
  const root = parseXml(text, { lenient: true });
  const found: GdalMetadata = { facts: new Map() };
  for (const { attributes, text: value } of typeof root === 'string' ? [] : childrenOf(root, 'Item')) {
    const { name, sample, role, domain } = attributes;
    if (name === 'NODATA_VALUES' && !sample && !domain) found.nodataValues = parseList(value, /\s+/);
    if (!sample || !role) continue;
    const facts = { ...found.facts.get(Number(sample)) };
    // GDAL escapes the text once before it escapes the whole.
    const unescaped = (): XmlElement | string => parseXml(`<name>${value}</name>`);
    if (role === 'description') facts.name = (unescaped() as XmlElement).text ?? value;
    if (role === 'scale' || role === 'offset') facts[role] = parseNumber(value);
    found.facts.set(Number(sample), facts);
  }
  for (const [sample, facts] of found.facts) found.facts.set(sample, statedFacts(facts));
  return found;
}

/** Of a `VRTRasterBand` or a `PAMRasterBand`. */
export function bandFactsIn(band: XmlElement): BandFacts {
  const [scale, offset, nodata] = ['Scale', 'Offset', 'NoDataValue'].map((name) => parseNumber(textIn(band, name)));
  return statedFacts({ name: textIn(band, 'Description'), scale, offset, nodata });
}

export function nodataValuesIn(dataset: XmlElement): number[] | undefined {
  const items = childrenOf(dataset, 'Metadata').flatMap((list) => (list.attributes.domain ? [] : list.children));
  return parseList(items.find(({ attributes }) => attributes.key === 'NODATA_VALUES')?.text, /\s+/);
}

/** Of a `VRTDataset` or a `PAMDataset`. Gives the fault if its numbers are not numbers. */
export function placeIn(dataset: XmlElement): StatedPlace | string {
  const transform = parseList(textIn(dataset, 'GeoTransform'), /\s*,\s*/);
  if (transform && (transform.length !== 6 || !transform.every(Number.isFinite)))
    return 'its GeoTransform is not six numbers';
  const list = transform ? undefined : childOf(dataset, 'GCPList');
  const points = childrenOf(list, 'GCP').map(({ attributes: { Pixel, Line, X, Y } }) => ({
    column: Number(Pixel),
    row: Number(Line),
    x: Number(X),
    y: Number(Y),
  }));
  if (!points.flatMap(Object.values).every(Number.isFinite)) return 'its control points are not numbers';
  // ArcGIS keeps the system in a block of its own.
  const arcGis = descendantsOf(dataset, 'GeodataXform').flatMap((block) => descendantsOf(block, 'WKT'))[0]?.text;
  const crs = list?.attributes.Projection || textIn(dataset, 'SRS') || arcGis;
  return { ...(transform && { transform }), ...(points.length > 0 && { points }), ...(crs && { crs }) };
}
