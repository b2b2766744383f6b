// The pass over the pixels for tables, polygons and means. It leaves records (records.ts) and the map of corners.
import { type GroundAreas, groundAreaAt } from '../../core/geo/ground-area.js';
import { type Box, gridBoxes } from '../../core/raster/box.js';
import { bandOf, maskWindow } from '../../core/raster/window.js';
import { cellsIn } from '../../core/regions/cell.js';
import { CORNER_CHUNK, chunkOffset, outlineChunk, TOP_LENGTH } from '../../core/regions/corners.js';
import { MEASURE_MARGIN, type MeasuredBand, measureCell, type RunArea } from '../../core/regions/measure.js';
import { pixelSizeOf } from '../../core/regions/pixel-size.js';
import { addSums, cellShape, recordLength } from '../../core/regions/sums.js';
import { type Bytes, writeBytes } from '../../io/bytes.js';
import { isNodata } from '../../io/read/nodata.js';
import type { Source } from '../../io/read/source.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask, forEachLimited, type Task } from '../../runtime/task.js';
import { release } from '../../runtime/transfer.js';
import type { Grid } from '../values/grid.js';
import type { Labelling } from '../values/labelling.js';
import { blockShape, tasksAtOnce } from './blocks.js';
import { checkIsSource, type FrameLabels, frameLabels, readAround, readUnder, releasePixels } from './reading.js';
import { type CellRecords, groupSizeFor, keepRecords, type LabelRange, readRecords, type Store } from './records.js';
import type { Selection } from './sources.js';

/** What to sum. */
export interface Summing {
  selection?: Selection;
  groundAreas?: GroundAreas;
  /** For a picture: the ground has a mean too, and a sample counts even if it is the nodata value. */
  asShown?: boolean;
}

interface BlockTask extends FrameLabels {
  box: Box;
  store: Store;
}

/** A cell's records, and its place in raster order. */
type Found = CellRecords & { order: number };

const orderOf = ({ width, height }: Grid, { x, y, z }: Box): number => (z * height + y) * width + x;

/** The area on the ground changes too slowly to matter within this many pixels. */
const GROUND_STEP = 16;

function groundAreaOf(areas: GroundAreas): RunArea {
  return (x, y, length) => {
    let area = 0;
    for (let done = 0; done < length; done += GROUND_STEP) {
      const step = Math.min(GROUND_STEP, length - done);
      area += step * groundAreaAt(areas, x + done + step / 2, y + 0.5);
    }
    return area;
  };
}

/** Nothing where all pixels have one size. */
function mapAreaOf(grid: Grid): RunArea | undefined {
  const size = pixelSizeOf(grid, grid)?.size;
  if (typeof size !== 'function') return undefined;
  return (x, y, length) => {
    let area = size(x + 0.5, y + 0.5);
    // On a grid of longitudes and latitudes the pixels of a row are alike.
    if (length > 2 && area === size(x + length - 0.5, y + 0.5)) return area * length;
    for (let step = 1; step < length; step++) area += size(x + step + 0.5, y + 0.5);
    return area;
  };
}

function nodataOf({ bandFacts, type }: Source, band: number): MeasuredBand['nodata'] {
  const value = bandFacts?.[band]?.nodata;
  return value === undefined ? undefined : { value, matches: (sample) => isNodata(sample, value, type) };
}

export const sumBlock = defineTask(import.meta.url, 'sumBlock', async (task: BlockTask & Summing): Promise<Found[]> => {
  const { labelling, box, store, selection, groundAreas, asShown } = task;
  const { grid } = labelling;
  const labels = await readAround(task, box, MEASURE_MARGIN);
  const withGround = asShown && (labelling.ground || !labelling.masked);
  if (!withGround && !labels.data.some(Boolean)) return [];
  const { pixels, masked } = await readUnder(task, labels, selection?.source, box);
  let bands: MeasuredBand[] = [];
  if (selection && pixels) {
    const { source } = selection;
    if (selection.hasOwnMask) checkIsSource(source, labels, pixels, box);
    bands = selection.bands.map((band) => ({
      window: bandOf(pixels, band),
      nodata: asShown ? undefined : nodataOf(source, band),
    }));
  }
  const measuring = {
    ...{ labels, volume: grid.depth > 1, masked, withGround, bands },
    mask: pixels?.mask && !asShown && !selection?.hasOwnMask ? maskWindow(pixels.box, pixels.mask) : undefined,
    area: asShown ? undefined : mapAreaOf(grid),
    groundArea: groundAreas && groundAreaOf(groundAreas),
  };
  const found = Array.from(cellsIn(box, cellShape(grid, bands.length)), (cell) => ({
    order: orderOf(grid, cell),
    ...keepRecords(measureCell(measuring, cell), recordLength(bands.length), store),
  }));
  release(labels.data);
  if (selection && pixels) releasePixels(selection.source, pixels);
  return found;
});

export const outlineBlock = defineTask(
  import.meta.url,
  'outlineBlock',
  async (task: BlockTask & { corners: Bytes }): Promise<Found[]> => {
    const { grid } = task.labelling;
    const labels = await readAround(task, task.box, 1);
    const found = Array.from(cellsIn(task.box, CORNER_CHUNK), (chunk) => {
      const { corners, tops } = outlineChunk(grid, labels, chunk);
      writeBytes(task.corners, chunkOffset(grid, chunk.x, chunk.y), corners);
      return { order: orderOf(grid, chunk), ...keepRecords(tops, TOP_LENGTH, task.store) };
    });
    release(labels.data);
    return found;
  },
);

/** Frames that are surveyed together, and the memory that their records may still take. */
export interface Survey {
  labelling: Labelling;
  frames: number[];
  room: number;
}

/** Runs a task on each block of each frame. Gives each frame's records, with the cells in raster order. */
async function surveyBlocks<More>(
  survey: Survey,
  boxes: Box[],
  task: Task<BlockTask & More, Found[]>,
  moreFor: (index: number) => More,
  context: WorkContext,
): Promise<CellRecords[][]> {
  const { labelling, frames } = survey;
  const found: Found[][] = frames.map(() => []);
  const [total, limit] = [frames.length * boxes.length, tasksAtOnce(context)];
  let done = 0;
  await forEachLimited(Array(total).keys(), limit, async (step) => {
    context.signal?.throwIfAborted();
    const [index, box] = [Math.floor(step / boxes.length), boxes[step % boxes.length]];
    const regions = labelling.counts[frames[index]];
    const room = Math.floor(survey.room / limit);
    const store = { room, scratch: context.scratch, groupSize: groupSizeFor(regions) };
    survey.room -= room;
    const cells = await context.runner.run(task, {
      ...frameLabels(labelling, frames[index]),
      box,
      store,
      ...moreFor(index),
    });
    survey.room += cells.reduce((left, { bytes }) => left - (bytes instanceof Uint8Array ? bytes.length : 0), room);
    for (const cell of cells) if (cell.index.length > 0) found[index].push(cell);
    context.onProgress?.(++done / total);
  });
  return found.map((cells) => cells.sort((a, b) => a.order - b.order));
}

export function surveySums(survey: Survey, summing: Summing, context: WorkContext): Promise<CellRecords[][]> {
  const { grid } = survey.labelling;
  const block = blockShape(grid, cellShape(grid, summing.selection?.bands.length ?? 0), summing.selection?.source);
  return surveyBlocks(survey, [...gridBoxes(grid, block)], sumBlock, () => summing, context);
}

/** `maps` has the room for each frame's map of corners. */
export function surveyOutlines(survey: Survey, maps: Bytes[], context: WorkContext): Promise<CellRecords[][]> {
  const { grid } = survey.labelling;
  const boxes = [...gridBoxes(grid, blockShape(grid, CORNER_CHUNK))];
  return surveyBlocks(survey, boxes, outlineBlock, (index) => ({ corners: maps[index] }), context);
}

/** Gives a function from a label of the range to its region's whole record. The range's first kind must be sums. */
export function addUpRange({ first, end, records }: LabelRange, bands: number): (label: number) => Float64Array {
  const length = recordLength(bands);
  const all = new Float64Array((end - first) * length);
  const sumsOf = (label: number): Float64Array => all.subarray((label - first) * length, (label - first + 1) * length);
  for (const part of records[0]) {
    const sums = readRecords(part);
    for (let at = 0; at < sums.length; at += length) addSums(sumsOf(sums[at]), sums.subarray(at, at + length));
    release(sums);
  }
  return sumsOf;
}
