// The engine between arrays: pixels in memory to edge maps in shared memory.
import { defineTask } from '../pool/task.js';
import { handOver, handOverWindow, release } from '../pool/transfer.js';
import { pixelCount } from '../raster/box.js';
import { DIRECTIONS, levelTypeOf } from '../raster/grid.js';
import { allocateShared, type Levels, type LevelType } from '../raster/samples.js';
import { copySamples, cropWindow, type Window } from '../raster/window.js';
import { Block, type BlockMaps, type BlockPixels, type Summarised } from './block.js';
import type { Parcel } from './parcel.js';
import { divideIntoStripes, type Problem, type Region } from './regions.js';
import { keepSpare, takeBytes } from './spares.js';
import type { BlockState } from './state.js';
import { type Sweep, sweep } from './sweep.js';

interface Step<Input> {
  problem: Problem;
  block: Region;
  maps: Window[];
  input: Input;
  context?: Parcel;
}

/** The allocator may clear a map page by page, which on the calling thread would hold up every worker. */
export const allocateMap = defineTask(
  import.meta.url,
  'allocateMap',
  ({ level, length }: { level: LevelType; length: number }): Levels => allocateShared(level, length),
);

/** Hands a copy of the pixels back, for the calling thread to fill again. */
export const summariseArrays = defineTask(
  import.meta.url,
  'summariseArrays',
  ({ problem, block, maps, input }: Step<BlockPixels>): Summarised & { used?: Uint8Array } => {
    const summarised = new Block(problem, block, maps).summarise(input, true);
    const { buffer } = input.pixels.data;
    release(input.pixels.mask);
    return { ...summarised, used: buffer instanceof ArrayBuffer ? handOver(new Uint8Array(buffer)) : undefined };
  },
);

export const finishArrays = defineTask(
  import.meta.url,
  'finishArrays',
  ({ problem, block, maps, input, context }: Step<BlockState | BlockPixels>): void => {
    const { w1, w2 } = new Block(problem, block, maps).finish(input, context);
    copySamples(w1, maps[0]);
    copySamples(w2, maps[1]);
  },
);

/** Workers see shared pixels as they are. Any others are copied a block at a time, and never exist twice as a whole. */
function pixelsFor(image: Window, block: Region): BlockPixels {
  if ([image.data, image.mask].every((array) => !array || array.buffer instanceof SharedArrayBuffer))
    return { pixels: image };
  return { pixels: handOverWindow(cropWindow(image, block.box, takeBytes)) };
}

export async function solveInMemory(
  image: Window,
  job: Pick<Sweep, 'problem' | 'runner' | 'signal' | 'onProgress'>,
): Promise<BlockMaps> {
  const { problem, runner } = job;
  const bands = DIRECTIONS[problem.connectivity].length;
  const level = levelTypeOf(problem.type, problem.bands, problem.metric);
  const newMap = async (): Promise<Window<Levels>> => ({
    box: image.box,
    bands,
    data: await runner.run(allocateMap, { level, length: bands * pixelCount(image.box) }),
  });
  const maps = await Promise.all([newMap(), newMap()]);
  await sweep(divideIntoStripes(problem, runner.threads), {
    ...job,
    async summarise(block) {
      const { used, ...summarised } = await runner.run(summariseArrays, {
        problem,
        block,
        maps,
        input: pixelsFor(image, block),
      });
      if (used) keepSpare(used);
      return summarised;
    },
    finish: (block, state, context) =>
      runner.run(finishArrays, { problem, block, maps, input: state ?? pixelsFor(image, block), context }),
  });
  return { w1: maps[0], w2: maps[1] };
}
