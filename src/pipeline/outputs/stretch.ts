// The range over which each band of a picture is stretched, from samples taken at a fixed step in raster order.

import { chunkShape } from '../../core/atoms/runs.js';
import { type Stretch, sampleStep, usefulRange } from '../../core/picture/colours.js';
import { type Box, gridBoxes, pixelCount } from '../../core/raster/box.js';
import { bandOf } from '../../core/raster/window.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask, forEachLimited } from '../../runtime/task.js';
import { release } from '../../runtime/transfer.js';
import { readLabels } from '../values/labelling.js';
import { blockShape, tasksAtOnce } from './blocks.js';
import { type FrameLabels, readPixels, releasePixels } from './reading.js';
import type { Selection } from './sources.js';

interface SampleTask extends FrameLabels {
  selection: Selection;
  box: Box;
  step: number;
  /** By row of the box: the pixels to pass before its first sample, or −1 to leave the row out. */
  skips: Int32Array;
  /** Whether only pixels with a label are counted. */
  labelled: boolean;
}

/** The number of pixels with a label in each row of a box. */
export const countLabelled = defineTask(import.meta.url, 'countLabelled', async (task: FrameLabels & { box: Box }) => {
  const { width, height, depth } = task.box;
  const labels = await readLabels(task.labelling, task.frame, task.box);
  const counts = new Int32Array(height * depth);
  for (let row = 0, at = 0; row < counts.length; row++)
    for (const end = at + width; at < end; at++) if (labels[at] !== 0) counts[row]++;
  release(labels);
  return counts;
});

export const sampleBlock = defineTask(
  import.meta.url,
  'sampleBlock',
  async (task: SampleTask): Promise<Float64Array[]> => {
    const { labelling, frame, selection, box, step, skips, labelled } = task;
    const labels = labelled ? await readLabels(labelling, frame, box) : undefined;
    const pixels = await readPixels(selection.source, frame, box);
    const { box: read, mask } = pixels;
    const places: number[] = [];
    for (const [row, skip] of skips.entries()) {
      if (skip < 0) continue;
      const [y, z] = [box.y + (row % box.height), box.z + Math.floor(row / box.height)];
      const start = ((z - read.z) * read.height + y - read.y) * read.width + box.x - read.x;
      if (!labels) for (let x = skip; x < box.width; x += step) places.push(start + x);
      else
        for (let x = 0, left = skip; x < box.width; x++)
          if (labels[row * box.width + x] !== 0 && left-- === 0) {
            places.push(start + x);
            left = step - 1;
          }
    }
    const samples = selection.bands.map((band) => {
      const { data } = bandOf(pixels, band);
      const taken = new Float64Array(places.length);
      let count = 0;
      for (const at of places) if (mask?.[at] !== 0 && Number.isFinite(data[at])) taken[count++] = data[at];
      return taken.slice(0, count);
    });
    release(labels);
    releasePixels(selection.source, pixels);
    return samples;
  },
);

/** Turns each block's counts by row into what `SampleTask` calls skips. The boxes are in raster order. */
function countsToSkips(boxes: Box[], counts: Int32Array[], step: number): void {
  const rows = boxes.flatMap((box, block) => Array.from({ length: box.depth }, (_, slice) => ({ block, slice, box })));
  rows.sort((a, b) => a.box.z + a.slice - b.box.z - b.slice);
  let skip = 0;
  for (let first = 0, end = 0; first < rows.length; first = end) {
    do end++;
    while (end < rows.length && rows[end].box.x > 0);
    const { height } = rows[first].box;
    for (let y = 0; y < height; y++)
      for (const { block, slice } of rows.slice(first, end)) {
        const count = counts[block][slice * height + y];
        counts[block][slice * height + y] = count > skip ? skip : -1;
        skip = (((skip - count) % step) + step) % step;
      }
  }
}

/** A rough stretch looks at one band of this many rows in every few, so that a large file is not decoded twice. */
const ROUGH = { rows: 512, pixels: 2 ** 24, mostSkipped: 4, samples: 50_000, least: 1000 };

async function takeSamples(
  frame: FrameLabels,
  selection: Selection,
  rough: boolean,
  context: WorkContext,
): Promise<Float64Array[]> {
  const { grid, masked, ground } = frame.labelling;
  const boxes = [...gridBoxes(grid, blockShape(grid, chunkShape(grid), selection.source))];
  const eachBlock = (work: (box: Box, block: number) => Promise<void>): Promise<void> =>
    forEachLimited(boxes.keys(), tasksAtOnce(context), (block) => {
      context.signal?.throwIfAborted();
      return work(boxes[block], block);
    });
  const labelled = masked && !ground && !rough;
  const period = rough ? Math.min(ROUGH.mostSkipped, Math.ceil(pixelCount(grid) / ROUGH.pixels)) : 1;
  const isTaken = (box: Box, row: number): boolean =>
    Math.floor(((box.z + Math.floor(row / box.height)) * grid.height + box.y + (row % box.height)) / ROUGH.rows) %
      period ===
    0;
  const counts: Int32Array[] = [];
  await eachBlock(async (box, block) => {
    counts[block] = labelled
      ? await context.runner.run(countLabelled, { ...frame, box })
      : new Int32Array(box.height * box.depth).map((_, row) => (isTaken(box, row) ? box.width : 0));
  });
  const total = counts.reduce((sum, rows) => rows.reduce((a, b) => a + b, sum), 0);
  const step = sampleStep(total, rough ? ROUGH.samples : undefined);
  countsToSkips(boxes, counts, step);

  const samples = selection.bands.map(() => new Float64Array(Math.ceil(total / step)));
  const lengths = selection.bands.map(() => 0);
  await eachBlock(async (box, block) => {
    if (counts[block].every((skip) => skip < 0)) return;
    const taken = await context.runner.run(sampleBlock, {
      ...frame,
      selection,
      box,
      step,
      skips: counts[block],
      labelled,
    });
    for (const [band, part] of taken.entries()) {
      samples[band].set(part, lengths[band]);
      lengths[band] += part.length;
    }
  });
  const enough = !rough || step === 1 || lengths[0] >= ROUGH.least;
  return enough
    ? samples.map((all, band) => all.subarray(0, lengths[band]))
    : takeSamples(frame, selection, false, context);
}

/** Bytes show as they are. A `rough` stretch will do for a picture that is only looked at. */
export async function findStretches(
  frame: FrameLabels,
  selection: Selection,
  rough: boolean,
  context: WorkContext,
): Promise<Stretch[]> {
  if (selection.source.type === 'u8') return selection.bands.map(() => ({ low: 0, high: 255 }));
  return (await takeSamples(frame, selection, rough, context)).map(usefulRange);
}
