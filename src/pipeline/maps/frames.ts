// Drives the engine over the frames of one source, from the main thread or, for a small image, from a worker.

import { type Box, grow, pixelCount } from '../../core/raster/box.js';
import type { GradientStage } from '../../core/raster/gradient-stage.js';
import { leavesOf, type Patch } from '../../engine/patches.js';
import { sweep } from '../../engine/sweep.js';
import type { Source } from '../../io/read/source.js';
import { spillSource } from '../../io/read/spill.js';
import type { WorkContext } from '../../runtime/context.js';
import { forEachLimited } from '../../runtime/task.js';
import { handOverWindow, release } from '../../runtime/transfer.js';
import type { Preview } from '../preview/preview.js';
import { type Sink, targetOf } from '../values/sink.js';
import {
  type BlockJob,
  type BlockOutput,
  finishBlock,
  type Input,
  type MapName,
  measureBlock,
  summariseBlock,
} from './block-tasks.js';
import { decodeFrame, type Frame, fetchPixels, type Supply } from './pixels.js';
import type { Plan } from './plan.js';

export interface MapsContext extends WorkContext {
  /** Computes the gradients in place of the workers. */
  stage?: GradientStage;
}

interface Job {
  source: Source;
  plan: Plan;
  sinks: Map<MapName, Sink>;
  preview?: Preview;
  context: MapsContext;
}

/** What happened along the way. */
export interface Tally {
  masked: boolean;
  /** Where gradients were computed, a block at a time. */
  blocks: { cpu: number; gpu: number };
  declined: Set<string>;
}

interface Allowance {
  take(block: Patch): number;
  giveBack(bytes: number): void;
}

const PIXEL_MAPS: MapName[] = ['gradient', 'range', 'mask'];
const WATERSHEDS: MapName[] = ['w1', 'w2'];

/** Offers the block to the gradient stage, if there is one. */
async function inputFor(supply: Supply, range: boolean, { plan, context }: Job, tally: Tally): Promise<Input> {
  if (!context.stage) {
    tally.blocks.cpu++;
    return { supply };
  }
  const { connectivity, metric } = plan.problem;
  const pixels = await context.runner.run(fetchPixels, supply);
  const answer = await context.stage.compute({ pixels, connectivity, metric, range });
  const fetched = { box: supply.box, fragments: [handOverWindow(pixels)] };
  tally.blocks['declined' in answer ? 'cpu' : 'gpu']++;
  if (!('declined' in answer)) return { supply: fetched, gradients: answer };
  tally.declined.add(answer.declined);
  return { supply: fetched };
}

/**
 * Shares out the memory for what blocks keep between their passes. A block of a smooth image needs several times its
 * share, so the first blocks may take that much, and those that find too little left are solved again instead.
 */
function stateAllowance(blocks: Patch[], { stateBytes, threads }: Plan, streamed?: boolean): Allowance {
  let bytes = streamed ? 0 : stateBytes;
  let pixels = blocks.reduce((sum, { core }) => sum + pixelCount(core), 0);
  const usualBytesPerPixel = stateBytes / pixels;
  return {
    take({ core }) {
      const own = pixelCount(core);
      const taken = bytes * Math.max(own / pixels, 1 / (threads + 1));
      pixels -= own;
      if (taken < (usualBytesPerPixel * own) / 2) return 0;
      bytes -= taken;
      return taken;
    },
    giveBack(unused) {
      bytes += unused;
    },
  };
}

async function solveFrame(frame: Frame, job: Job, tally: Tally, onProgress: (fraction: number) => void): Promise<void> {
  const { plan, sinks, context } = job;
  const { problem } = plan;
  const { runner, signal, streamed } = context;
  const storage = { folder: context.scratch, roomy: !streamed };
  const preview = frame.index === 0 ? job.preview : undefined;

  // The per-pixel range looks at the neighbours on every side.
  const boxOf = (block: Patch): Box => (sinks.has('range') ? grow(block.core, 1, problem.image) : block.box);
  const blocks = leavesOf(plan.blocks);
  const fragments = plan.piece && !streamed ? await decodeFrame(frame, plan.piece, blocks.map(boxOf), context) : [];
  const decoded = new Map(fragments.map((windows, i) => [blocks[i], windows]));

  function inputOf(block: Patch, first: boolean): Promise<Input> {
    const box = boxOf(block);
    const windows = decoded.get(block);
    decoded.delete(block);
    const supply = windows ? { box, fragments: windows.map(handOverWindow) } : { box, frame };
    return inputFor(supply, first && sinks.has('range'), job, tally);
  }

  function blockJobOf(block: Patch, names: MapName[]): BlockJob {
    const targets = Object.fromEntries(
      [...sinks].filter(([name]) => names.includes(name)).map(([name, sink]) => [name, targetOf(sink)]),
    );
    return { problem, block, frame: frame.index, targets, preview: preview !== undefined };
  }

  async function collect({ tiles, masked, preview: part, previewMask }: BlockOutput): Promise<void> {
    tally.masked ||= masked;
    if (part) preview?.add(part);
    release(part?.keys);
    if (previewMask) preview?.addMask(previewMask);
    for (const [name, encoded] of Object.entries(tiles)) await sinks.get(name as MapName)?.writer?.add(encoded);
  }

  if (!preview && !WATERSHEDS.some((name) => sinks.has(name))) {
    let done = 0;
    return forEachLimited(blocks, plan.threads, async (block) => {
      signal?.throwIfAborted();
      await collect(
        await runner.run(measureBlock, { ...blockJobOf(block, PIXEL_MAPS), input: await inputOf(block, true) }),
      );
      onProgress(++done / blocks.length);
    });
  }

  const allowance = stateAllowance(blocks, plan, streamed);
  await sweep(plan.blocks, {
    problem,
    runner,
    storage,
    signal,
    onProgress,
    async summarise(block) {
      const keptBytes = allowance.take(block);
      const input = await inputOf(block, true);
      const { summary, state, ...made } = await runner.run(summariseBlock, {
        ...blockJobOf(block, PIXEL_MAPS),
        input,
        keptBytes,
        storage,
      });
      allowance.giveBack(keptBytes - (state?.length ?? 0));
      await collect(made);
      return { summary, state };
    },
    async finish(block, outside, state) {
      const only = block === plan.blocks;
      const blockJob = blockJobOf(block, only ? [...PIXEL_MAPS, ...WATERSHEDS] : WATERSHEDS);
      const input = state ?? (await inputOf(block, only));
      await collect(await runner.run(finishBlock, { ...blockJob, input, context: outside }));
    },
  });
}

/** Feeds every tile of every frame to the job's sinks. */
export async function solveFrames(job: Job): Promise<Tally> {
  const { plan, context } = job;
  const source = context.streamed && plan.spills ? await spillSource(job.source, context) : job.source;
  const tally: Tally = { masked: false, blocks: { cpu: 0, gpu: 0 }, declined: new Set() };
  let framesDone = 0;
  await forEachLimited(Array(source.frames).keys(), plan.frameLanes, (index) => {
    let reported = 0;
    return solveFrame({ source, preparation: plan.request, index }, job, tally, (fraction) => {
      framesDone += fraction - reported;
      reported = fraction;
      context.onProgress?.(Math.min(1, framesDone / source.frames));
    });
  });
  return tally;
}
