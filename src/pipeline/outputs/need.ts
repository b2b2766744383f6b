// The memory that outputs take. Records, maps of corners and shades use what is left over, and files beyond that.
import { chunkShape } from '../../core/atoms/runs.js';
import { pixelCount, type Shape } from '../../core/raster/box.js';
import { chunkBytes, cornerBytes, keptChunks } from '../../core/regions/corners.js';
import { cellShape, recordLength } from '../../core/regions/sums.js';
import type { Source } from '../../io/read/source.js';
import { inTurn, type Need, NO_NEED } from '../need.js';
import type { Grid } from '../values/grid.js';
import { blockShape, clipped, pixelBytes } from './blocks.js';
import { TEXT_BYTES } from './features.js';
import type { OutputFiles, OutputOptions } from './options.js';
import { RANGE_BYTES } from './records.js';
import { asDecoded, decodingNeed, selectBands } from './sources.js';
import { framesAtOnce } from './survey.js';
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
/** SQLite's code and page cache, and the boxes that wait for the spatial index. */
const DATABASE_BYTES = 24 * 2 ** 20;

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
function windowBytes(grid: Grid, bytesPerPixel: number, rows?: number): number {
  return 2.5 * bytesPerPixel * pixelCount(windowShape(grid, 'tiff', rows));
}

const upTo = (limit: number, grid: Grid, bytesPerPixel: number): number =>
  Math.min(limit, grid.frames * pixelCount(grid) * bytesPerPixel);

export function labelDemand(grid: Grid): Demand {
  return { lane: windowBytes(grid, 4), fixed: upTo(BACKLOG_BYTES, grid, 1) };
}

export function pictureDemand(grid: Grid, source: Source): Demand {
  const { grain } = asDecoded(source, chunkShape(grid));
  return {
    lane: windowBytes(grid, 4, grain.height) + blockBytes(grid, chunkShape(grid), source),
    fixed: upTo(BACKLOG_BYTES, grid, 1) + upTo(3 * 8 * 200_000, grid, 24) + indexBytes(grid, cellShape(grid, 3)),
  };
}

export function tableDemand(grid: Grid, polygons: boolean, source?: Source): Demand {
  const cell = cellShape(grid, source?.bands ?? 0);
  // A range's records as they come and as they are added up, its text, and for polygons the corners and the rings.
  const rows = upTo(8 * RANGE_BYTES, grid, 2000);
  const outlines = polygons ? upTo(keptChunks(grid) * chunkBytes(grid) + 2 * TEXT_BYTES, grid, 100) : 0;
  return {
    lane: Math.max(blockBytes(grid, cell, source), rows + outlines),
    fixed: (polygons ? 2 : 1) * indexBytes(grid, cell) + (polygons ? DATABASE_BYTES + outlines : 0) + rows,
  };
}

/** How often the outputs read the shown bands. */
export function picturePasses(outputs: Output[], { type }: Source): number {
  return outputs.filter((output) => output === 'mean' || output === 'contours').length * (type === 'u8' ? 1 : 2);
}

/** Without `regions`, the most that a frame may have, it allows for a region in every pixel. */
export function outputsNeed(
  grid: Grid,
  outputs: Output[],
  options: OutputOptions,
  threads: number,
  regions?: number,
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
    ...(tables ? [tableDemand(grid, polygons, measured)] : []),
  ];
  const decodings = [
    ...(shown ? [decodingNeed(shown, chunkShape(grid), passes)] : []),
    ...(measured ? [decodingNeed(measured, cellShape(grid, measured.bands), 1 + passes)] : []),
  ];

  const bands = measured?.bands ?? 0;
  const summed = tables || outputs.includes('mean');
  const cellPixels = pixelCount(clipped(cellShape(grid, bands), grid));
  const recordBytes = summed ? 8 * recordLength(Math.max(bands, shown?.bands ?? 0)) : 0;
  // Regions are seldom so small that more records would be worth keeping in memory.
  const records =
    framesAtOnce(grid) *
    Math.min(recordBytes * 2 * (regions ?? pixelCount(grid)), 8 * pixelCount(grid) * Number(summed));
  const kept = records + (polygons ? framesAtOnce(grid) * (2 * cornerBytes(grid) + pixelCount(grid)) : 0);
  const copy = Math.max(0, ...decodings.map((decoding) => decoding.copy));
  const all = inTurn([
    ...demands.map(({ lane, fixed }) => ({
      ...NO_NEED,
      least: lane + fixed,
      most: threads * lane + fixed + kept + copy,
    })),
    ...decodings.map(({ least, most }) => ({ ...NO_NEED, least, most })),
  ]);
  const arena = summed || shown ? CELL_BYTES + Math.min(cellPixels, regions ?? cellPixels / 2) * recordBytes : 0;
  return { ...all, arenas: threads * arena };
}
