// A cut at fixed levels, in bounded memory. Each block is labelled twice: first to learn which of its regions go on in
// other blocks, and then, once those are joined and all are numbered, to be written.
import { UsageError } from '../../core/errors.js';
import { type Box, gridBoxes, pixelCount } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { storedLimit } from '../../core/raster/samples.js';
import { checkRegionCount, type LabelFile, labelFile } from '../../io/result/labels.js';
import { openMap, type Result } from '../../io/result/open.js';
import { createWriter, type RasterWriter } from '../../io/write/writer.js';
import type { WorkContext } from '../../runtime/context.js';
import { forEachLimited, inlineRunner } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import type { Thresholds } from './links.js';
import { type Numbering, numberRegions } from './numbering.js';
import { type CutPlan, planCut } from './plan.js';
import type { Summary } from './seams.js';
import { summariseLinks, writeBlock } from './tasks.js';

interface Cut {
  thresholds: Thresholds;
  file: LabelFile;
  plan: CutPlan;
  boxes: Box[];
  writer: RasterWriter;
  context: WorkContext;
}

/** A cut of no more pixels than this is over before a thread would have started. */
const INLINE_PIXELS = 2 ** 19;

async function openThresholds(result: Result, limits: Record<string, number>): Promise<Thresholds> {
  const { maps, options } = result.meta;
  const thresholds: Thresholds = { directions: DIRECTIONS[options.connectivity], maps: [] };
  for (const [name, limit] of Object.entries(limits)) {
    const source = await openMap(result, name);
    if (maps[name].kind !== 'edges')
      throw new UsageError(`"${name}" has a value for each pixel; only an edge map can be cut`);
    thresholds.maps.push({ source, limit: storedLimit(limit, source.type) });
  }
  return maps.mask ? { ...thresholds, mask: await openMap(result, 'mask') } : thresholds;
}

function inLanes(count: number, { plan, context }: Cut, work: (index: number) => Promise<void>): Promise<void> {
  // With every thread in use, one more task only waits, ready for the first that is free.
  const limit = plan.lanes + (plan.lanes > 1 && plan.lanes === context.runner.threads ? 1 : 0);
  return forEachLimited(Array(count).keys(), limit, (index) => {
    context.signal?.throwIfAborted();
    return work(index);
  });
}

/** Gives the number of regions that the block has by itself. */
async function write(
  cut: Cut,
  frame: number,
  box: Box,
  known?: { numbering: Numbering; packedLinks?: Uint8Array },
): Promise<number> {
  const { thresholds, file, writer, context } = cut;
  const task = { thresholds, file, target: writer.target, frame, box, ...known };
  const { encoded, count } = await context.runner.run(writeBlock, task);
  await writer.add(encoded);
  return count;
}

async function cutFrame(cut: Cut, frame: number): Promise<number> {
  const { thresholds, plan, boxes, context } = cut;
  const summaries: Summary[] = [];
  const kept: (Uint8Array | undefined)[] = [];
  let room = plan.spare / 2;
  await inLanes(boxes.length, cut, async (index) => {
    const task = { thresholds, frame, box: boxes[index], blocks: plan };
    const { summary, packedLinks } = await context.runner.run(summariseLinks, task);
    summaries[index] = summary;
    room -= packedLinks.length;
    kept[index] = room >= 0 ? packedLinks : undefined;
  });
  const { count, numberingOf } = numberRegions(plan, boxes, summaries);
  checkRegionCount(cut.file, count);
  await inLanes(boxes.length, cut, async (index) => {
    const packedLinks = kept[index] && handOver(kept[index]);
    kept[index] = undefined;
    await write(cut, frame, boxes[index], { numbering: numberingOf(index), packedLinks });
  });
  return count;
}

/**
 * Writes the components of the edges that are at or under the limit in each named map, as labels in the format that the
 * extension of `out` names. Gives the number of regions in each frame.
 */
export async function cutByThreshold(
  result: Result,
  limits: Record<string, number>,
  out: string,
  given: WorkContext,
): Promise<{ regions: number[] }> {
  const file = labelFile(out, result);
  const { frames } = file.layout;
  const thresholds = await openThresholds(result, limits);
  const plan = planCut(thresholds, file, given);
  const context = frames * pixelCount(plan.image) > INLINE_PIXELS ? given : { ...given, runner: inlineRunner };
  const writer = await createWriter(out, file.layout, file.options, { ...context, memory: plan.spare / 4 });
  const cut = { thresholds, file, plan, writer, context, boxes: [...gridBoxes(plan.image, plan.block)] };
  const regions: number[] = Array(frames).fill(0);
  try {
    if (cut.boxes.length > 1) for (const frame of regions.keys()) regions[frame] = await cutFrame(cut, frame);
    else
      await inLanes(frames, cut, async (frame) => {
        regions[frame] = await write(cut, frame, cut.boxes[0]);
      });
    await writer.finish();
  } finally {
    await writer.abort();
  }
  return { regions };
}
