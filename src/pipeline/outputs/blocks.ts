// How the pixels are shared out among tasks. Blocks may follow the file and the memory, since no result depends on them.
import { InputError } from '../../core/errors.js';
import { type Box, grow, pixelCount, type Shape } from '../../core/raster/box.js';
import { bytesPerSample, isShared } from '../../core/raster/samples.js';
import { forEachRun, type Window } from '../../core/raster/window.js';
import { MASKED } from '../../core/regions/cell.js';
import { frameInMemory } from '../../io/read/memory.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import type { WorkContext } from '../../runtime/context.js';
import { createLanes, inlineRunner } from '../../runtime/task.js';
import { release } from '../../runtime/transfer.js';
import { type Labelling, onlyFrame, readLabels } from '../values/labelling.js';

/** Large enough that margins are a small share, small enough that the threads end together. */
const BLOCK_BYTES = 2 ** 23;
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
  while (2 * pixelCount(clipped(block, image)) * pixelBytes(source) <= BLOCK_BYTES) {
    const open = SIDES.filter((side) => block[side] < image[side]);
    if (open.length === 0) break;
    block[open.reduce((a, b) => (block[b] < block[a] ? b : a))] *= 2;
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

/** What a task is sent of a labelling. */
export interface FrameLabels {
  labelling: Labelling;
  frame: number;
}

export function frameLabels(labelling: Labelling, frame: number): FrameLabels {
  return { labelling: { ...onlyFrame(labelling, frame), counts: [], markers: undefined }, frame };
}

export async function readAround(
  { labelling, frame }: FrameLabels,
  box: Box,
  margin: number,
): Promise<Window<Uint32Array>> {
  const around = grow(box, margin, labelling.grid);
  return { box: around, bands: 1, data: await readLabels(labelling, frame, around) };
}

/** A window that holds the box: of a source in memory, a view of the whole frame. Pass it to `releasePixels`. */
export async function readPixels(source: Source, frame: number, box: Box): Promise<Window> {
  return source.storage.kind === 'memory'
    ? frameInMemory(source, source.storage, frame)
    : readWindow(source, frame, box);
}

export function releasePixels(source: Source, { data, mask }: Window): void {
  if (source.storage.kind !== 'memory') release(data, mask);
}

/** Calls `visit` with the index in `labels` of each pixel of the box that the window masks. */
function forEachMasked(labels: Window, { box, mask }: Window, part: Box, visit: (at: number) => void): void {
  if (!mask) return;
  forEachRun(part, 1, box, labels.box, (from, to, length) => {
    const run = mask.subarray(from, from + length);
    for (let step = run.indexOf(0); step >= 0 && step < length; step++) if (run[step] === 0) visit(to + step);
  });
}

export function checkIsSource({ path }: Source, labels: Window, pixels: Window, box: Box): void {
  forEachMasked(labels, pixels, box, (at) => {
    if (labels.data[at] !== 0 && labels.data[at] !== MASKED)
      throw new InputError(
        `${path} has no data at pixels that the result has, so it is not its source; name that with ‘source’ FILE`,
      );
  });
}

/**
 * Reads a block's pixels, and gives the label that masked pixels have, if any can be there. That is 0, unless 0 is also
 * the ground between objects: then the source's mask tells them apart, and they are relabelled.
 */
export async function readUnder(
  { labelling: { masked, ground }, frame }: FrameLabels,
  labels: Window<Uint32Array>,
  source: Source | undefined,
  box: Box,
): Promise<{ pixels?: Window; masked?: number }> {
  const both = masked && ground;
  const pixels = source && (await readPixels(source, frame, both ? labels.box : box));
  if (!both) return { pixels, masked: masked ? 0 : undefined };
  if (pixels)
    forEachMasked(labels, pixels, labels.box, (at) => {
      labels.data[at] ||= MASKED;
    });
  return { pixels, masked: MASKED };
}
