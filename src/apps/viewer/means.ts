// The mean of the shown bands over each region, or over each atom, from which the page makes those of any cut.
import { type Box, gridBoxes, pixelCount } from '../../core/raster/box.js';
import { readWindow } from '../../io/read/window.js';
import { tooLittleMemory } from '../../pipeline/need.js';
import { blockShape } from '../../pipeline/outputs/blocks.js';
import { type FrameLabels, frameLabels } from '../../pipeline/outputs/reading.js';
import { type Labelling, labelGrain, readLabels } from '../../pipeline/values/labelling.js';
import type { WorkContext } from '../../runtime/context.js';
import { allocateFor, defineTask, forEachLimited } from '../../runtime/task.js';
import { release, releaseWindow } from '../../runtime/transfer.js';
import type { Shown } from './source.js';

/** `sums` has, for each label, its valid pixels and then the sum of each band. No other task is using it. */
export const addUpBands = defineTask(
  import.meta.url,
  'addUpBands',
  async ({ labelling, frame, shown, box, sums }: FrameLabels & { shown: Shown; box: Box; sums: Float64Array }) => {
    const labels = await readLabels(labelling, frame, box);
    const window = await readWindow(shown.source, frame, box);
    const [{ data, mask }, fields] = [window, shown.bands.length + 1];
    for (let start = 0, end = 0; start < labels.length; start = end) {
      const label = labels[start];
      do end++;
      while (end < labels.length && labels[end] === label && (!mask || !mask[end] === !mask[start]));
      if (mask?.[start] === 0) continue;
      sums[label * fields] += end - start;
      for (let field = 1; field < fields; field++) {
        const plane = shown.bands[field - 1] * pixelCount(box);
        let sum = 0;
        for (let at = plane + start; at < plane + end; at++) sum += data[at];
        sums[label * fields + field] += sum;
      }
    }
    release(labels);
    releaseWindow(window);
  },
);

/** For each label from 0, each band in turn: 0 at the low end of its stretch, and 1 at the high end. */
export async function meansOf(
  labelling: Labelling,
  frame: number,
  shown: Shown,
  context: WorkContext,
): Promise<Float32Array> {
  const { runner, signal, memory } = context;
  const { grid, counts } = labelling;
  const [labels, bands] = [counts[frame] + 1, shown.bands.length];
  const length = labels * (bands + 1);
  const lanes = Math.min(runner.threads, Math.floor(memory / (8 * length)));
  if (lanes < 1) throw tooLittleMemory(grid.path, 8 * length, context, 'cut into fewer regions');
  const free = Array.from({ length: lanes }, () => allocateFor(runner, 'f64', length));
  await forEachLimited(gridBoxes(grid, blockShape(grid, labelGrain(labelling), shown.source)), lanes, async (box) => {
    signal?.throwIfAborted();
    const sums = free.pop() as (typeof free)[0];
    await runner.run(addUpBands, { ...frameLabels(labelling, frame), shown, box, sums });
    free.push(sums);
  });
  const [all, ...others] = free;
  for (const sums of others) for (let at = 0; at < length; at++) all[at] += sums[at];
  const means = new Float32Array(labels * bands);
  for (const [band, { low, high }] of shown.stretches.entries())
    for (let label = 0, at = 0; label < labels; label++, at += bands + 1)
      means[label * bands + band] = (all[at + 1 + band] / all[at] - low) / (high - low);
  return means;
}
