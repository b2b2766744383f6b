// What a scan does with one block of pixels.
import { type GroundAreas, groundAreaAt } from '../../core/geo/ground-area.js';
import type { Box } from '../../core/raster/box.js';
import { bandOf, maskWindow, type Window } from '../../core/raster/window.js';
import { cellsIn } from '../../core/regions/cell.js';
import { CORNER_CHUNK, chunkOffset, outlineChunk } from '../../core/regions/corners.js';
import { MEASURE_MARGIN, type MeasuredBand, measureCell, type RunArea } from '../../core/regions/measure.js';
import { pixelSizeOf } from '../../core/regions/pixel-size.js';
import { cellShape, recordLength } from '../../core/regions/sums.js';
import { TOP_LENGTH } from '../../core/regions/tops.js';
import { type Bytes, writeBytes } from '../../io/bytes.js';
import { isNodata } from '../../io/read/nodata.js';
import type { Source } from '../../io/read/source.js';
import { defineTask } from '../../runtime/task.js';
import { release } from '../../runtime/transfer.js';
import type { Grid } from '../values/grid.js';
import { leastBlock } from './blocks.js';
import { checkIsSource, type FrameLabels, readAround, readUnder, releasePixels } from './reading.js';
import { type CellRecords, keepRecords, type Store } from './records.js';
import type { Selection } from './sources.js';

/** What to sum. */
export interface Summing {
  selection?: Selection;
  groundAreas?: GroundAreas;
  /** For a picture: the ground has a mean too, and a sample counts even if it is the nodata value. */
  asShown?: boolean;
}

export interface BlockTask extends FrameLabels {
  box: Box;
  store: Store;
  /** The frame's map of corners, if the block is to be outlined. */
  corners?: Bytes;
}

/** A cell's sums or its tops, and its place in raster order. */
export type Found = CellRecords & { order: number; tops?: true };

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

function outline({ labelling: { grid }, box, store, corners }: BlockTask, labels: Window<Uint32Array>): Found[] {
  if (!corners) return [];
  return Array.from(cellsIn(box, CORNER_CHUNK), (chunk) => {
    const { corners: map, tops } = outlineChunk(grid, labels, chunk);
    writeBytes(corners, chunkOffset(grid, chunk.x, chunk.y), map);
    return { order: orderOf(grid, chunk), tops: true, ...keepRecords(tops, TOP_LENGTH, store) };
  });
}

export const outlineBlock = defineTask(import.meta.url, 'outlineBlock', async (task: BlockTask): Promise<Found[]> => {
  const labels = await readAround(task, task.box, 1);
  const found = outline(task, labels);
  release(labels.data);
  return found;
});

const sumsGround = ({ asShown, labelling }: BlockTask & Summing): boolean =>
  Boolean(asShown && (labelling.ground || !labelling.masked));

/** `box` is a part of the task's block. */
async function sumStrip(task: BlockTask & Summing, labels: Window<Uint32Array>, box: Box): Promise<Found[]> {
  const { labelling, store, selection, groundAreas, asShown } = task;
  const { grid } = labelling;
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
    ...{ labels, volume: grid.depth > 1, masked, withGround: sumsGround(task), bands },
    mask: pixels?.mask && !asShown && !selection?.hasOwnMask ? maskWindow(pixels.box, pixels.mask) : undefined,
    area: asShown ? undefined : mapAreaOf(grid),
    groundArea: groundAreas && groundAreaOf(groundAreas),
  };
  const found = Array.from(cellsIn(box, cellShape(grid, bands.length)), (cell) => ({
    order: orderOf(grid, cell),
    ...keepRecords(measureCell(measuring, cell), recordLength(bands.length), store),
  }));
  if (selection && pixels) releasePixels(selection.source, pixels);
  return found;
}

/** Samples are read a few rows at a time, so that they are still in the processor's cache when they are summed. */
function stripsOf({ labelling: { grid, masked, ground }, box, selection }: BlockTask & Summing): Iterable<Box> {
  // To tell the mask from the ground, `readUnder` reads a margin too, which strips would read again and again.
  if (!selection || grid.depth > 1 || (masked && ground)) return [box];
  return cellsIn(box, { ...box, height: leastBlock(cellShape(grid, selection.bands.length), selection.source).height });
}

export const sumBlock = defineTask(import.meta.url, 'sumBlock', async (task: BlockTask & Summing): Promise<Found[]> => {
  const labels = await readAround(task, task.box, MEASURE_MARGIN);
  const found = [outline(task, labels)];
  if (sumsGround(task) || labels.data.some(Boolean))
    for (const strip of stripsOf(task)) found.push(await sumStrip(task, labels, strip));
  release(labels.data);
  return found.flat();
});
