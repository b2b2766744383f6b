// The memory that outputs take. Records, maps of corners and shades use what is left over, and files beyond that.
import { chunkShape } from '../../core/atoms/runs.js';
import { pixelCount, type Shape } from '../../core/raster/box.js';
import { chunkBytes, cornerBytes, keptChunks } from '../../core/regions/corners.js';
import { cellShape, recordLength } from '../../core/regions/sums.js';
import type { Source } from '../../io/read/source.js';
import { inTurn, type Need, NO_NEED } from '../need.js';
import type { Grid } from '../values/grid.js';
import { blockShape, clipped, framesAtOnce, pixelBytes } from './blocks.js';
import { isGeoPackage, type OutputFiles, type OutputOptions } from './options.js';
import { groupSizeFor, rangeBytes, TEXT_BYTES } from './records.js';
import { asDecoded, bandsWithin, decodingNeed, selectBands } from './sources.js';
import { BACKLOG_BYTES, windowShape } from './windows.js';

export type Output = keyof OutputFiles;

/** What one output takes while it is written. */
export interface Demand {
  /** For each task that runs, and for the thread that stores their work. */
  lane: number;
  fixed: number;
}

/** A cell's labels, planes, runs and hash table in the kernel. */
const CELL_BYTES = 2 ** 21;
/** The objects that stand for a cell's records, and a share of their index. */
const INDEX_BYTES = 600;
/** Past this size, records cost little more in files than in memory. */
export const KEPT_BYTES = 2 ** 26;
/** SQLite's code and page cache, and the garbage that features leave in the thread that stores them. */
const DATABASE_BYTES = 96 * 2 ** 20;

export const firstBands = (source: Source): number[] => [0, 1, 2].slice(0, source.bands);

function blockBytes(grid: Grid, cell: Shape, source?: Source): number {
  const read = source && asDecoded(source, cell);
  const pixels = pixelCount(clipped(blockShape(grid, cell, read), grid));
  return pixels * pixelBytes(read?.storage.kind === 'memory' ? undefined : read) + (read?.decodeBytes ?? 0);
}

function indexBytes(grid: Grid, cell: Shape): number {
  return framesAtOnce(grid) * Math.ceil(pixelCount(grid) / pixelCount(clipped(cell, grid))) * INDEX_BYTES;
}

/** A window as it is made, as it is laid out for its file, and encoded. */
function windowBytes(grid: Grid, bytesPerPixel: number, read?: Shape): number {
  return 2.5 * bytesPerPixel * pixelCount(windowShape(grid, 'tiff', read));
}

const upTo = (limit: number, grid: Grid, bytesPerPixel: number): number =>
  Math.min(limit, grid.frames * pixelCount(grid) * bytesPerPixel);

export function labelDemand(grid: Grid): Demand {
  return { lane: windowBytes(grid, 4), fixed: upTo(BACKLOG_BYTES, grid, 1) };
}

export function pictureDemand(grid: Grid, source: Source): Demand {
  const { grain } = asDecoded(source, chunkShape(grid));
  return {
    lane: windowBytes(grid, 4, grain) + blockBytes(grid, chunkShape(grid), source),
    fixed: upTo(BACKLOG_BYTES, grid, 1) + upTo(3 * 8 * 200_000, grid, 24) + indexBytes(grid, cellShape(grid, 3)),
  };
}

/** `polygons` is the name of their file. */
export function tableDemand(
  grid: Grid,
  polygons: string | undefined,
  source: Source | undefined,
  regions: number,
): Demand {
  const cell = cellShape(grid, source?.bands ?? 0);
  // A range's records as they come and as they are added up, its text, and for polygons the corners and the rings.
  const recordBytes = 8 * recordLength(source?.bands ?? 0);
  const rows =
    8 * Math.min(regions * recordBytes, Math.max(rangeBytes(source?.bands ?? 0), groupSizeFor(regions) * recordBytes));
  const outlines = polygons ? upTo(keptChunks(grid) * chunkBytes(grid) + 2 * TEXT_BYTES, grid, 100) : 0;
  return {
    lane: Math.max(blockBytes(grid, cell, source), rows + outlines),
    fixed:
      (polygons ? 2 : 1) * indexBytes(grid, cell) +
      (polygons && isGeoPackage(polygons) ? DATABASE_BYTES : 0) +
      outlines +
      rows,
  };
}

/** The memory that the kernel keeps in each thread: most of it is the records of one cell. */
export function arenaBytes(grid: Grid, bands: number, regions: number): number {
  return CELL_BYTES + Math.min(pixelCount(clipped(cellShape(grid, bands), grid)), regions) * 8 * recordLength(bands);
}

/** The memory that keeps all that waits between the passes out of files, for regions of an ordinary size. */
function keptBytes(grid: Grid, bands: number, regions: number, polygons: boolean): number {
  const records = Math.min(3 * regions * 8 * recordLength(bands), 4 * pixelCount(grid));
  const outlines = polygons ? 2 * cornerBytes(grid) + 4 * pixelCount(grid) : 0;
  return Math.min(KEPT_BYTES, 2 ** 20 + framesAtOnce(grid) * (records + outlines));
}

/** How often the outputs read the shown bands. */
export function picturePasses(outputs: Output[], { type }: Source): number {
  return outputs.filter((output) => output === 'mean' || output === 'contours').length * (type === 'u8' ? 1 : 2);
}

/**
 * `regions` is the most that a frame has; if that is not known, it allows for one in every other pixel. Without `files`,
 * it allows for the heaviest formats.
 */
export function outputsNeed(
  grid: Grid,
  outputs: Output[],
  options: OutputOptions & { files?: OutputFiles },
  threads: number,
  regions = Math.ceil(pixelCount(grid) / 2),
): Need {
  const polygons = outputs.includes('polygons');
  const tables = polygons || outputs.includes('table');
  const measured = tables ? options.measured : undefined;
  const passes = options.shown ? picturePasses(outputs, options.shown) : 0;
  const shown =
    options.shown && passes > 0 ? selectBands(options.shown, firstBands(options.shown), true).source : undefined;
  const demands = [
    ...(outputs.includes('labels') ? [labelDemand(grid)] : []),
    ...(shown ? [pictureDemand(grid, shown)] : []),
    ...(tables
      ? [tableDemand(grid, polygons ? (options.files?.polygons ?? '.gpkg') : undefined, measured, regions)]
      : []),
  ];
  const decodings = [
    ...(shown ? [decodingNeed(shown, chunkShape(grid), passes)] : []),
    ...(measured ? [decodingNeed(measured, cellShape(grid, measured.bands), 1 + passes)] : []),
  ];

  const bands = Math.max(measured?.bands ?? 0, shown?.bands ?? 0);
  const summed = tables || outputs.includes('mean');
  const copies = decodings.map(({ copy }) => copy);
  const together = shown && measured && bandsWithin(shown, measured);
  const held = (together ? copies.slice(1) : copies).reduce(
    (a, b) => a + b,
    summed ? keptBytes(grid, bands, regions, polygons) : 0,
  );
  const all = inTurn([
    ...demands.map(({ lane, fixed }) => ({ ...NO_NEED, least: lane + fixed, most: threads * lane + fixed + held })),
    ...decodings.map(({ least, most }) => ({ ...NO_NEED, least, most })),
  ]);
  return { ...all, arenas: summed || shown ? threads * arenaBytes(grid, bands, summed ? regions : 0) : 0 };
}
