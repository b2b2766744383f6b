// How the tiles of a frame are shared out. A block is made of whole tiles, whole chunks of labels and whole tiles of a
// file, and is read or written at once. A task takes several blocks that follow each other.
import type { Tiling } from '../../core/graph/tiles/tiling.js';
import { type Box, gridBoxes, pixelCount, type Shape } from '../../core/raster/box.js';
import { writeGrain } from '../../io/write/layout.js';
import type { WorkContext } from '../../runtime/context.js';
import { forEachLimited } from '../../runtime/task.js';

export const TASK_PIXELS = 2 ** 18;

export function blockShape(tiling: Tiling): Shape {
  return { ...writeGrain(tiling), depth: tiling.tile.depth };
}

export function blocksOf(tiling: Tiling): Iterable<Box> {
  return gridBoxes(tiling, blockShape(tiling));
}

function shareBlocks(blocks: Iterable<Box>): Box[][] {
  const shares: Box[][] = [];
  let pixels = TASK_PIXELS;
  for (const block of blocks) {
    if (pixels >= TASK_PIXELS) {
      shares.push([]);
      pixels = 0;
    }
    shares[shares.length - 1].push(block);
    pixels += pixelCount(block);
  }
  return shares;
}

/** Makes something of at most `limit` items at a time, and hands what it makes to `take` in the order of the items. */
export function inOrder<Item, Made>(
  items: Iterable<Item>,
  limit: number,
  make: (item: Item) => Promise<Made>,
  take: (made: Made, item: Item) => Promise<void> | void,
): Promise<void> {
  let last = Promise.resolve();
  const inTurn = async (item: Item, before: Promise<void>): Promise<void> => {
    const made = await make(item);
    await before;
    await take(made, item);
  };
  return forEachLimited(items, limit, (item) => {
    last = inTurn(item, last);
    return last;
  });
}

/** How many tasks are under way at once: one more than the threads, so that none waits for its next. */
export function tasksAtOnce(threads: number): number {
  return threads > 1 ? threads + 1 : 1;
}

/** Runs a task on each share of the blocks. */
export function forEachShare<Made>(
  all: Iterable<Box>,
  { runner, signal, onProgress }: WorkContext,
  make: (blocks: Box[]) => Promise<Made>,
  take: (made: Made) => Promise<void> | void,
): Promise<void> {
  const shares = shareBlocks(all);
  return inOrder(
    shares.entries(),
    tasksAtOnce(runner.threads),
    async ([, blocks]) => {
      signal?.throwIfAborted();
      return make(blocks);
    },
    async (made, [index]) => {
      await take(made);
      onProgress?.((index + 1) / shares.length);
    },
  );
}

/** Gives a context for each step of each frame, which takes the given share of its time. Progress is their sum. */
export function frameSteps(frames: number, context: WorkContext): (share: number) => WorkContext {
  let done = 0;
  return (share) => {
    let reported = 0;
    const onProgress = (fraction: number): void => {
      done += (share * (fraction - reported)) / frames;
      reported = fraction;
      context.onProgress?.(Math.min(1, done));
    };
    return { ...context, onProgress };
  };
}
