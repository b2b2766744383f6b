// A georeferenced TIFF is cloud-optimised:   header | directories | the smallest overview's tiles | … | the raster's
// Any other can be written as it comes:       header | strips or tiles | directories
import { bytesPerSample } from '../../core/raster/samples.js';
import { TAG } from '../tiff-tags.js';
import { type Directory, type Entry, encodeDirectories, longs, type OffsetBytes, shorts, tiffHeader } from './ifd.js';
import { isStack, type RasterLayout } from './layout.js';
import { chunkPlace, chunksPerPlane, flatPosition, isFlat, type Level, type WriteTarget } from './target.js';
import { descriptionEntries, nodataEntries, placementEntries } from './tiff-entries.js';

/** Room for either kind of header. */
export const TIFF_HEADER_BYTES = 16;

const COMPRESSION = { none: 1, deflate: 8 };
const SAMPLE_FORMAT: Record<string, number> = { u: 1, i: 2, f: 3 };
const [MIN_IS_BLACK, RGB] = [1, 2];
const [CHUNKY, PLANAR] = [1, 2];
const [UNSPECIFIED, ALPHA] = [0, 2];
const OVERVIEW = 1;
const CLASSIC_LIMIT = 2 ** 32;

/** Where one band of a chunk is, and its size. */
type Locate = (index: number, band: number) => [offset: number, size: number];

/** GDAL wants a plane's bands in one page. ImageJ wants a page for each, unless they are red, green and blue. */
function samplesPerPage(layout: RasterLayout, { tiled }: WriteTarget): number {
  const together = tiled || (layout.content === 'picture' && layout.bands === 3);
  return together && !isStack(layout) ? layout.bands : 1;
}

function structureEntries(target: WriteTarget, { width, height, chunk }: Level, samples: number): Entry[] {
  const { type, compression, content, tiled } = target;
  const repeated = (value: number, count = samples): number[] => Array(count).fill(value);
  const colours = content === 'picture' && samples >= 3 ? 3 : 1;
  return [
    longs(TAG.width, [width]),
    longs(TAG.height, [height]),
    shorts(TAG.bitsPerSample, repeated(8 * bytesPerSample(type))),
    shorts(TAG.compression, [COMPRESSION[compression]]),
    shorts(TAG.photometric, [colours > 1 ? RGB : MIN_IS_BLACK]),
    shorts(TAG.samplesPerPixel, [samples]),
    shorts(TAG.planarConfiguration, [samples > 1 ? PLANAR : CHUNKY]),
    ...(tiled
      ? [shorts(TAG.tileWidth, [chunk.width]), shorts(TAG.tileHeight, [chunk.height])]
      : [longs(TAG.rowsPerStrip, [chunk.height])]),
    shorts(TAG.sampleFormat, repeated(SAMPLE_FORMAT[type[0]])),
    ...(samples > colours
      ? [shorts(TAG.extraSamples, repeated(colours > 1 ? ALPHA : UNSPECIFIED, samples - colours))]
      : []),
  ];
}

/** `sizes` has each band of each chunk, in the order stored from `start` on. */
function locator(target: WriteTarget, sizes: number[], start: number): Locate {
  if (isFlat(target))
    return (index, band) => {
      const { frame, box } = chunkPlace(target, index);
      return [flatPosition(target, frame, band, box), box.width * box.height * bytesPerSample(target.type)];
    };
  const offsets = new Float64Array(sizes.length).fill(start);
  for (let at = 1; at < sizes.length; at++) offsets[at] = offsets[at - 1] + sizes[at - 1];
  return (index, band) => [offsets[index * target.bands + band], sizes[index * target.bands + band]];
}

/**
 * Each page, followed by its overviews. Pages are in (frame, z, band) order for ImageJ, else in (frame, band, z) order.
 * A plane's overviews continue the chain of pages, where GIS programs look for them. A stack's hang from their pages.
 */
function directoriesOf(layout: RasterLayout, target: WriteTarget, locate: Locate, size: OffsetBytes): Directory[] {
  const { frames, depth, levels, tiled } = target;
  const samples = samplesPerPage(layout, target);
  const channels = layout.bands / samples;
  const pages = frames * channels * depth;
  const common = levels.map((level, rank) => [
    ...structureEntries(target, level, samples),
    ...nodataEntries(layout),
    ...(rank > 0 ? [longs(TAG.subfileType, [OVERVIEW])] : placementEntries(layout, !tiled)),
  ]);
  const directories: Directory[] = [];
  for (let page = 0; page < pages; page++) {
    const [band, z] = tiled
      ? [Math.floor(page / depth) % channels, page % depth]
      : [page % channels, Math.floor(page / channels) % depth];
    const plane = Math.floor(page / depth / channels) * depth + z;
    for (const [rank, level] of levels.entries()) {
      const count = chunksPerPlane(level);
      const places = Array.from({ length: samples * count }, (_, at) =>
        locate(level.first + plane * count + (at % count), band + Math.floor(at / count)),
      );
      const [offsets, sizes] = [0, 1].map((field) => places.map((place) => place[field]));
      const entries = [
        ...common[rank],
        ...(directories.length === 0 ? descriptionEntries(layout, channels, !tiled) : []),
        longs(tiled ? TAG.tileOffsets : TAG.stripOffsets, offsets, size),
        longs(tiled ? TAG.tileByteCounts : TAG.stripByteCounts, sizes),
      ];
      const at = directories.length;
      const next = at + (pages > 1 ? levels.length : 1);
      const chained = next < pages * levels.length && (pages === 1 || rank === 0);
      const children = pages > 1 && rank === 0 ? levels.slice(1).map((_, child) => at + 1 + child) : [];
      directories.push({ entries, next: chained ? next : undefined, children });
    }
  }
  return directories;
}

/** All that comes before the chunks of a cloud-optimised file, whose `sizes` are in the order stored. */
export function tiffOpening(layout: RasterLayout, target: WriteTarget, sizes: number[]): Uint8Array {
  const opening = (size: OffsetBytes, start: number): Uint8Array => {
    const directories = directoriesOf(layout, target, locator(target, sizes, start), size);
    return Buffer.concat([tiffHeader(2 * size, size), encodeDirectories(directories, 2 * size, size)]);
  };
  // Its length does not depend on where the chunks are.
  const classic = opening(4, 0).length;
  const fits = sizes.reduce((sum, size) => sum + size, classic) < CLASSIC_LIMIT;
  return fits ? opening(4, classic) : opening(8, opening(8, 0).length);
}

/** What follows the chunks of any other file, which end at `end`, and the header that points to it. */
export function tiffEnding(
  layout: RasterLayout,
  target: WriteTarget,
  sizes: number[],
  end: number,
): { header: Uint8Array; directories: Uint8Array } {
  const start = end + (end % 2);
  const encoded = (size: OffsetBytes, at: number): Uint8Array =>
    encodeDirectories(directoriesOf(layout, target, locator(target, sizes, target.start), size), at, size);
  // Directories take far less than half of what 32 bits reach, so only a large file has to measure them.
  const size = start < CLASSIC_LIMIT / 2 || start + encoded(4, 0).length < CLASSIC_LIMIT ? 4 : 8;
  return {
    header: tiffHeader(start, size),
    directories: Buffer.concat([new Uint8Array(start - end), encoded(size, start)]),
  };
}
