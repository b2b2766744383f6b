// The tags that say what a TIFF's samples mean and where they lie.
import { asciiTagBytes } from '../../core/geo/geokeys.js';
import type { Georeference, Spacing } from '../../core/raster/placement.js';
import { TAG } from '../tiff-tags.js';
import { ascii, doubles, type Entry, longs, rational, raw, shorts } from './ifd.js';
import { imageJDescription, imageJLabels } from './imagej.js';
import { isStack, type RasterLayout } from './layout.js';
import { lengthUnit } from './units.js';
import { gdalXml, omeXml } from './xml.js';

const RESOLUTION_UNIT = { none: 1, inch: 2, centimetre: 3 };

function geoEntries(georeference: Georeference): Entry[] {
  const { keyDirectory, asciiParams } = georeference;
  const entries = (['pixelScale', 'tiepoints', 'transformation', 'doubleParams', 'rpcCoefficients'] as const).flatMap(
    (name) => (georeference[name]?.length ? [doubles(TAG[name], georeference[name])] : []),
  );
  if (keyDirectory?.length) entries.push(shorts(TAG.keyDirectory, keyDirectory));
  if (asciiParams !== undefined) entries.push(ascii(TAG.asciiParams, asciiTagBytes(georeference)));
  return entries;
}

/** TIFF knows inches and centimetres only, and other lengths are converted. ImageJ has the unit in its description. */
function resolutionEntries({ x, y, unit: name }: Spacing, forImageJ: boolean): Entry[] {
  const unit = forImageJ ? undefined : lengthUnit(name);
  const metric = unit !== undefined && unit.symbol !== 'in';
  const unitsPerTiffUnit = metric ? 0.01 / unit.metres : 1;
  const across = rational(TAG.xResolution, unitsPerTiffUnit / x);
  const down = rational(TAG.yResolution, unitsPerTiffUnit / y);
  const code = metric ? RESOLUTION_UNIT.centimetre : RESOLUTION_UNIT[unit ? 'inch' : 'none'];
  return across && down ? [across, down, shorts(TAG.resolutionUnit, [code])] : [];
}

export function nodataEntries({ nodata }: RasterLayout): Entry[] {
  return nodata === undefined ? [] : [ascii(TAG.nodata, String(nodata).toLowerCase())];
}

/** For every page. */
export function placementEntries({ georeference, spacing }: RasterLayout, forImageJ: boolean): Entry[] {
  return [...(georeference ? geoEntries(georeference) : []), ...(spacing ? resolutionEntries(spacing, forImageJ) : [])];
}

function imageJEntries(layout: RasterLayout, channels: number): Entry[] {
  if (!layout.spacing && channels === 1 && !isStack(layout)) return [];
  const description = ascii(TAG.description, imageJDescription(layout, channels));
  const blocks = channels > 1 ? imageJLabels(layout) : [];
  if (blocks.length === 0) return [description];
  const lengths = blocks.map(({ length }) => length);
  return [description, longs(TAG.imageJCounts, lengths), raw(TAG.imageJData, Buffer.concat(blocks))];
}

/**
 * For the first page. A stack for ImageJ has two descriptions, as Micro-Manager's have: readers of OME take the first,
 * and ImageJ the last. `channels` is the number of pages for each slice.
 */
export function descriptionEntries(layout: RasterLayout, channels: number, forImageJ: boolean): Entry[] {
  const entries = [ascii(TAG.software, 'Ultrashed')];
  if (isStack(layout)) entries.push(ascii(TAG.description, omeXml(layout, forImageJ)));
  else if (layout.bandNames && channels === 1) entries.push(ascii(TAG.gdalMetadata, gdalXml(layout.bandNames)));
  return forImageJ ? [...entries, ...imageJEntries(layout, channels)] : entries;
}
