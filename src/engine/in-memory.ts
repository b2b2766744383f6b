// The engine between arrays: pixels in memory to edge maps in memory, which the threads of a runner share.

import { InputError } from '../core/errors.js';
import { pixelCount } from '../core/raster/box.js';
import { DIRECTIONS, levelTypeOf } from '../core/raster/grid.js';
import { isShared, type Levels } from '../core/raster/samples.js';
import { copySamples, cropWindow, type Window } from '../core/raster/window.js';
import { reportSharedBytes } from '../runtime/garbage.js';
import { allocateFor, defineTask } from '../runtime/task.js';
import { handOverWindow, releaseWindow } from '../runtime/transfer.js';
import { Block, type BlockMaps, type Summarised } from './block.js';
import type { Part } from './border-graph.js';
import { footprintOf, MAX_ARENA } from './footprint.js';
import { divideIntoStripes, type Patch, type Problem } from './patches.js';
import type { BlockState } from './state.js';
import { type Sweep, sweep } from './sweep.js';

interface BlockJob {
  problem: Problem;
  block: Patch;
  /** W¹ and W² of the whole image. */
  maps: Window[];
  /** The block's share of the shared buffers, such that the blocks of one thread add up to all of them. */
  sharedBytes: number;
}

/** The whole image where the thread can see it, and otherwise a copy of the block's box. */
type Pixels = { pixels: Window; copied: boolean };

export const summariseInMemory = defineTask(
  import.meta.url,
  'summariseInMemory',
  ({ problem, block, maps, pixels, copied }: BlockJob & Pixels): Summarised => {
    const summarised = new Block(problem, block, maps).summarise({ pixels }, Number.POSITIVE_INFINITY);
    if (copied) releaseWindow(pixels);
    return summarised;
  },
);

export const finishInMemory = defineTask(
  import.meta.url,
  'finishInMemory',
  (job: BlockJob & { input: BlockState | Pixels; context?: Part }): void => {
    const { problem, block, maps } = job;
    const { w1, w2 } = new Block(problem, block, maps).finish(job.input, job.context);
    copySamples(w1, maps[0]);
    copySamples(w2, maps[1]);
    reportSharedBytes(job.sharedBytes);
  },
);

/** Settles only once no thread works on the image any more. */
export async function solveInMemory(image: Window, job: Omit<Sweep, 'summarise' | 'finish'>): Promise<BlockMaps> {
  const { problem, runner, signal } = job;
  signal?.throwIfAborted();
  const blocks = divideIntoStripes(problem, runner.threads);
  if (footprintOf(blocks, problem).arena > MAX_ARENA)
    throw new InputError('the borders in this image are too long for a thread to merge; split the image');
  const { box } = image;
  const bands = DIRECTIONS[problem.connectivity].length;
  const level = levelTypeOf(problem.type, problem.bands, problem.metric);
  const newMap = (): Window<Levels> => ({ box, bands, data: allocateFor(runner, level, bands * pixelCount(box)) });
  const maps = [newMap(), newMap()];
  const sharedBytes = [image, ...maps].reduce((sum, { data }) => sum + (isShared(data) ? data.byteLength : 0), 0);
  reportSharedBytes(sharedBytes);

  const jobOf = (block: Patch): BlockJob => {
    const share = Math.min(1, (runner.threads * pixelCount(block.core)) / pixelCount(box));
    return { problem, block, maps, sharedBytes: share * sharedBytes };
  };
  const visible = runner.inline || [image.data, image.mask].every((array) => !array || isShared(array));
  const pixelsOf = (block: Patch): Pixels => ({
    pixels: visible ? image : handOverWindow(cropWindow(image, block.box)),
    copied: !visible,
  });
  await sweep(blocks, {
    ...job,
    summarise: (block) => runner.run(summariseInMemory, { ...jobOf(block), ...pixelsOf(block) }),
    finish: (block, context, state) =>
      runner.run(finishInMemory, { ...jobOf(block), input: state ?? pixelsOf(block), context }),
  });
  return { w1: maps[0], w2: maps[1] };
}
