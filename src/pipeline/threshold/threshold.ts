// A cut at fixed levels, in bounded memory. Each block is labelled twice: first to learn which of its regions go on in
// other blocks, and then, once those are joined and all are numbered, to be written.
import { type Box, gridBoxes, pixelCount } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { storedLimit } from '../../core/raster/samples.js';
import { checkRegionCount, type LabelFile } from '../../io/result/labels.js';
import { writeGrain } from '../../io/write/layout.js';
import { tileShape } from '../../io/write/target.js';
import { createWriter } from '../../io/write/writer.js';
import type { WorkContext } from '../../runtime/context.js';
import { forEachLimited, inlineRunner } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import type { Hierarchies } from '../values/hierarchies.js';
import { type Labelling, labelsSpec } from '../values/labelling.js';
import { createRaster, rasterBytes } from '../values/raster.js';
import { type Sink, targetOf } from '../values/sink.js';
import type { Thresholds } from './links.js';
import { type Numbering, numberRegions } from './numbering.js';
import { type CutPlan, planCut } from './plan.js';
import type { Summary } from './seams.js';
import { summariseLinks, writeBlock } from './tasks.js';

interface Cut {
  thresholds: Thresholds;
  file?: LabelFile;
  plan: CutPlan;
  boxes: Box[];
  sink: Sink;
  context: WorkContext;
  stepsDone: number;
}

/** A cut of no more pixels than this is over before a thread would have started. */
const INLINE_PIXELS = 2 ** 19;

/** The edges that are at or under the limit in each named map. */
export function thresholdsOf({ grid, maps, mask }: Hierarchies, limits: Record<string, number>): Thresholds {
  const limited = Object.entries(limits).map(([name, limit]) => ({
    source: maps[name],
    limit: storedLimit(limit, maps[name].type),
  }));
  return { grid, directions: DIRECTIONS[grid.connectivity], maps: limited, mask };
}

function inLanes(count: number, cut: Cut, work: (index: number) => Promise<void>): Promise<void> {
  const { thresholds, plan, boxes, context } = cut;
  const steps = thresholds.grid.frames * (boxes.length > 1 ? 2 * boxes.length : 1);
  // With every thread in use, one more task only waits, ready for the first that is free.
  const limit = plan.lanes + (plan.lanes > 1 && plan.lanes === context.runner.threads ? 1 : 0);
  return forEachLimited(Array(count).keys(), limit, async (index) => {
    context.signal?.throwIfAborted();
    await work(index);
    context.onProgress?.(++cut.stepsDone / steps);
  });
}

/** Gives the number of regions that the block has by itself. */
async function write(
  cut: Cut,
  frame: number,
  box: Box,
  known?: { numbering: Numbering; links?: Uint8Array },
): Promise<number> {
  const { thresholds, file, sink, context } = cut;
  const task = { thresholds, file, target: targetOf(sink), frame, box, ...known };
  const { encoded, count } = await context.runner.run(writeBlock, task);
  await sink.writer?.add(encoded);
  return count;
}

async function cutFrame(cut: Cut, frame: number): Promise<number> {
  const { thresholds, plan, boxes, context } = cut;
  const summaries: Summary[] = [];
  const kept: (Uint8Array | undefined)[] = [];
  let room = plan.spare / 2;
  await inLanes(boxes.length, cut, async (index) => {
    const task = { thresholds, frame, box: boxes[index], blocks: plan };
    const { summary, links } = await context.runner.run(summariseLinks, task);
    summaries[index] = summary;
    room -= links.length;
    kept[index] = room >= 0 ? links : undefined;
  });
  const { count, numberingOf } = numberRegions(plan, boxes, summaries);
  if (cut.file) checkRegionCount(cut.file, count);
  await inLanes(boxes.length, cut, async (index) => {
    const links = kept[index] && handOver(kept[index]);
    kept[index] = undefined;
    await write(cut, frame, boxes[index], { numbering: numberingOf(index), links });
  });
  return count;
}

/** Gives the number of regions in each frame. */
async function cutFrames(
  thresholds: Thresholds,
  plan: CutPlan,
  to: Pick<Cut, 'file' | 'sink'>,
  given: WorkContext,
): Promise<number[]> {
  const { frames } = thresholds.grid;
  const context = frames * pixelCount(plan.image) > INLINE_PIXELS ? given : { ...given, runner: inlineRunner };
  const cut = { ...to, thresholds, plan, context, boxes: [...gridBoxes(plan.image, plan.block)], stepsDone: 0 };
  const counts: number[] = Array(frames).fill(0);
  if (cut.boxes.length > 1) for (const frame of counts.keys()) counts[frame] = await cutFrame(cut, frame);
  else
    await inLanes(frames, cut, async (frame) => {
      counts[frame] = await write(cut, frame, cut.boxes[0]);
    });
  return counts;
}

/** The components of the edges that pass the thresholds. */
export async function cutByThreshold(thresholds: Thresholds, context: WorkContext): Promise<Labelling> {
  const { grid, mask } = thresholds;
  const raster = createRaster(labelsSpec(grid), context);
  const memory = context.memory - (context.streamed ? 0 : rasterBytes(raster));
  const plan = planCut(thresholds, writeGrain(grid), { ...context, memory });
  const counts = await cutFrames(thresholds, plan, { sink: { raster } }, context);
  return { grid, counts, labels: { raster }, masked: mask !== undefined };
}

/** The same components, straight into a file. Gives their number in each frame. */
export async function writeThresholdCut(
  thresholds: Thresholds,
  file: LabelFile,
  context: WorkContext,
): Promise<number[]> {
  const { path, layout, options } = file;
  const plan = planCut(thresholds, options.format === 'png' ? tileShape(layout, 'png') : writeGrain(layout), context);
  const writer = await createWriter(path, layout, options, { ...context, memory: plan.spare / 4 });
  try {
    const counts = await cutFrames(thresholds, plan, { file, sink: { writer } }, context);
    await writer.finish();
    return counts;
  } finally {
    await writer.abort();
  }
}
