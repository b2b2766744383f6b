// How the pixels are shared out among tasks. Blocks may follow the file and the memory, since no result depends on them.
import { pixelCount, type Shape } from '../../core/raster/box.js';
import { bytesPerSample, isShared } from '../../core/raster/samples.js';
import type { Source } from '../../io/read/source.js';
import type { WorkContext } from '../../runtime/context.js';
import { createLanes, inlineRunner } from '../../runtime/task.js';
import type { Grid } from '../values/grid.js';
import type { Labelling } from '../values/labelling.js';

/** Large enough that margins are a small share, small enough that the threads end together. */
const BLOCKS = { leastBytes: 2 ** 23, mostBytes: 2 ** 24, perImage: 16 };
/** Each row of an uncompressed file costs a read, so from this height on its blocks grow sideways. */
const WIDENING_HEIGHT = 256;
/** Work on no more pixels than this is over before a thread would have started. */
const INLINE_PIXELS = 2 ** 19;
const SIDES = ['height', 'width', 'depth'] as const;

/** What a block holds for each pixel: its label, and its samples and mask. */
export function pixelBytes(source?: Source): number {
  return 4 + (source ? (source.bands + source.alphas.length) * bytesPerSample(source.type) + 1 : 0);
}

export function clipped(shape: Shape, image: Shape): Shape {
  const [height, width, depth] = SIDES.map((side) => Math.min(shape[side], image[side]));
  return { width, height, depth };
}

/** The least box of whole cells that is as large as the source's own tiles or strips. */
export function leastBlock(cell: Shape, source?: Source): Shape {
  const [height, width, depth] = SIDES.map((side) => Math.ceil((source?.grain[side] ?? 1) / cell[side]) * cell[side]);
  return { width, height, depth };
}

export function blockShape(image: Shape, cell: Shape, source?: Source): Shape {
  const block = leastBlock(cell, source);
  const byRows = source?.grain.width === 1 && source.storage.kind !== 'memory';
  const share = (pixelCount(image) * pixelBytes(source)) / BLOCKS.perImage;
  const limit = Math.min(BLOCKS.mostBytes, Math.max(BLOCKS.leastBytes, share));
  while (2 * pixelCount(clipped(block, image)) * pixelBytes(source) <= limit) {
    const open = SIDES.filter((side) => block[side] < image[side]);
    if (open.length === 0) break;
    const widens = byRows && block.height >= WIDENING_HEIGHT && open.includes('width');
    block[widens ? 'width' : open.reduce((a, b) => (block[b] < block[a] ? b : a))] *= 2;
  }
  return block;
}

/** The same context, whose runner takes no more tasks at a time than `memory` has room for. */
export function withLanes(context: WorkContext, laneBytes: number, memory = context.memory): WorkContext {
  const { runner } = context;
  const threads = Math.max(1, Math.floor(memory / laneBytes));
  if (threads >= runner.threads) return context;
  const inLane = createLanes(threads);
  return { ...context, runner: { ...runner, threads, run: (task, input) => inLane(() => runner.run(task, input)) } };
}

/** With one more task than threads, the first thread that is free finds work waiting. */
export function tasksAtOnce({ runner }: WorkContext): number {
  return runner.inline ? 1 : runner.threads + 1;
}

/** Keeps the work in this thread if there is little, or if other threads would need copies of its inputs. */
export function forSize(
  context: WorkContext,
  { grid, labels }: Labelling,
  sources: (Source | undefined)[],
): WorkContext {
  const arrays = [...sources, 'raster' in labels ? labels.raster : undefined].map((source) =>
    source?.storage.kind === 'memory' ? source.storage.data : undefined,
  );
  const bands = Math.max(1, ...sources.map((source) => (source?.bands ?? 0) / 4));
  const small = bands * grid.frames * pixelCount(grid) <= INLINE_PIXELS;
  return small || arrays.some((data) => data && !isShared(data)) ? { ...context, runner: inlineRunner } : context;
}

/** The part of a stage's progress from one fraction to another. */
export function duringPart(context: WorkContext, from: number, to: number): WorkContext {
  return { ...context, onProgress: (fraction) => context.onProgress?.(from + fraction * (to - from)) };
}

const SCAN_PIXELS = 2 ** 23;
const MOST_FRAMES = 256;

/** Small frames are scanned together, so that all threads have work. */
export function framesAtOnce(grid: Grid): number {
  return Math.min(grid.frames, MOST_FRAMES, Math.ceil(SCAN_PIXELS / pixelCount(grid)));
}

export function* frameBatches(grid: Grid): Generator<number[]> {
  const size = framesAtOnce(grid);
  for (let first = 0; first < grid.frames; first += size)
    yield Array.from({ length: Math.min(size, grid.frames - first) }, (_, index) => first + index);
}
