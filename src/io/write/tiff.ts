// header | tiles | directories. With the directories last, the size that decides for or against BigTIFF is known.
import { asciiTagBytes } from '../../core/geo/geokeys.js';
import type { Georeference, Spacing } from '../../core/raster/placement.js';
import { bytesPerSample } from '../../core/raster/samples.js';
import type { Draft } from './file.js';
import {
  appendDirectories,
  ascii,
  directoryBytes,
  doubles,
  type Entry,
  longs,
  type OffsetBytes,
  rational,
  shorts,
} from './ifd.js';
import { isStack, type RasterLayout } from './layout.js';
import { tilesPerPlane, type WriteTarget } from './target.js';
import { lengthUnit } from './units.js';
import { gdalXml, omeXml } from './xml.js';

/** Room for either kind of header. */
export const TIFF_HEADER_BYTES = 16;

const TAG = {
  imageWidth: 256,
  imageLength: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  description: 270,
  samplesPerPixel: 277,
  xResolution: 282,
  yResolution: 283,
  planarConfiguration: 284,
  resolutionUnit: 296,
  software: 305,
  tileWidth: 322,
  tileLength: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  extraSamples: 338,
  sampleFormat: 339,
  pixelScale: 33550,
  tiepoints: 33922,
  transformation: 34264,
  keyDirectory: 34735,
  doubleParams: 34736,
  asciiParams: 34737,
  gdalMetadata: 42112,
  gdalNodata: 42113,
  rpcCoefficients: 50844,
};
const COMPRESSION = { none: 1, deflate: 8 };
const SAMPLE_FORMAT: Record<string, number> = { u: 1, i: 2, f: 3 };
const RESOLUTION_UNIT = { none: 1, inch: 2, centimetre: 3 };
const MIN_IS_BLACK = 1;
const [CHUNKY, PLANAR] = [1, 2];
const UNSPECIFIED = 0;

function structureEntries({ width, height, type, tile, compression }: WriteTarget, samples: number): Entry[] {
  const repeated = (value: number, count = samples): number[] => Array(count).fill(value);
  return [
    longs(TAG.imageWidth, [width]),
    longs(TAG.imageLength, [height]),
    shorts(TAG.bitsPerSample, repeated(8 * bytesPerSample(type))),
    shorts(TAG.compression, [COMPRESSION[compression]]),
    shorts(TAG.photometric, [MIN_IS_BLACK]),
    shorts(TAG.samplesPerPixel, [samples]),
    shorts(TAG.planarConfiguration, [samples > 1 ? PLANAR : CHUNKY]),
    shorts(TAG.tileWidth, [tile.width]),
    shorts(TAG.tileLength, [tile.height]),
    shorts(TAG.sampleFormat, repeated(SAMPLE_FORMAT[type[0]])),
    ...(samples > 1 ? [shorts(TAG.extraSamples, repeated(UNSPECIFIED, samples - 1))] : []),
  ];
}

function geoEntries(georeference: Georeference): Entry[] {
  const { keyDirectory, asciiParams } = georeference;
  const entries = (['pixelScale', 'tiepoints', 'transformation', 'doubleParams', 'rpcCoefficients'] as const).flatMap(
    (name) => (georeference[name]?.length ? [doubles(TAG[name], georeference[name])] : []),
  );
  if (keyDirectory?.length) entries.push(shorts(TAG.keyDirectory, keyDirectory));
  if (asciiParams !== undefined) entries.push(ascii(TAG.asciiParams, asciiTagBytes(georeference)));
  return entries;
}

/** TIFF knows inches and centimetres only; other lengths are converted. */
function resolutionEntries({ x, y, unit: name }: Spacing): Entry[] {
  const unit = lengthUnit(name);
  const metric = unit !== undefined && unit.symbol !== 'in';
  const unitsPerTiffUnit = metric ? 0.01 / unit.metres : 1;
  const across = rational(TAG.xResolution, unitsPerTiffUnit / x);
  const down = rational(TAG.yResolution, unitsPerTiffUnit / y);
  const code = metric ? RESOLUTION_UNIT.centimetre : RESOLUTION_UNIT[unit ? 'inch' : 'none'];
  return across && down ? [across, down, shorts(TAG.resolutionUnit, [code])] : [];
}

function placementEntries({ georeference, spacing, nodata }: RasterLayout): Entry[] {
  return [
    ...(georeference ? geoEntries(georeference) : []),
    ...(spacing ? resolutionEntries(spacing) : []),
    ...(nodata === undefined ? [] : [ascii(TAG.gdalNodata, String(nodata).toLowerCase())]),
  ];
}

function firstPageEntries(layout: RasterLayout): Entry[] {
  const software = ascii(TAG.software, 'Ultrashed');
  if (isStack(layout)) return [software, ascii(TAG.description, omeXml(layout))];
  return layout.bandNames ? [software, ascii(TAG.gdalMetadata, gdalXml(layout.bandNames))] : [software];
}

/**
 * Adds the directories and the header to a file that holds its tiles, whose `sizes` are in the order stored. A plane is
 * one page with all its bands. A stack is an OME-TIFF, with a page for each frame, band and slice, in that order.
 */
export function finishTiff(draft: Draft, layout: RasterLayout, target: WriteTarget, sizes: number[]): void {
  const { frames, bands, depth } = layout;
  const tiles = tilesPerPlane(target);
  const samples = isStack(layout) ? 1 : bands;
  const pages = (frames * bands * depth) / samples;
  const common = [...structureEntries(target, samples), ...placementEntries(layout)];
  const first = [...common, ...firstPageEntries(layout)];
  const offsets = new Float64Array(sizes.length).fill(target.start);
  for (let at = 1; at < sizes.length; at++) offsets[at] = offsets[at - 1] + sizes[at - 1];

  const bound = draft.size + pages * directoryBytes(first) + 16 * sizes.length + 64 * pages;
  const size: OffsetBytes = bound < 2 ** 32 ? 4 : 8;
  const entriesOf = (page: number): Entry[] => {
    const [frame, band, z] = [Math.floor(page / depth / bands), Math.floor(page / depth) % bands, page % depth];
    const start = (frame * depth + z) * tiles * bands + band;
    const stored = Array.from(
      { length: samples * tiles },
      (_, at) => start + (at % tiles) * bands + Math.floor(at / tiles),
    );
    const places = longs(
      TAG.tileOffsets,
      stored.map((at) => offsets[at]),
      size,
    );
    return [
      ...(page === 0 ? first : common),
      places,
      longs(
        TAG.tileByteCounts,
        stored.map((at) => sizes[at]),
      ),
    ];
  };
  appendDirectories(draft, pages, entriesOf, size);
}
