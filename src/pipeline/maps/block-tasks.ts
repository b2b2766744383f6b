// A worker's part in one block of a file: pixels in, encoded tiles out.

import { type Box, pixelCount } from '../../core/raster/box.js';
import type { Gradients } from '../../core/raster/gradient-stage.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import type { Levels } from '../../core/raster/samples.js';
import { cropWindow, maskWindow, type Window } from '../../core/raster/window.js';
import { Block, type BlockPixels, type Summarised } from '../../engine/block.js';
import type { Part } from '../../engine/border-graph.js';
import type { EventStorage } from '../../engine/event-buffer.js';
import { simdGradients } from '../../engine/gradient.js';
import type { Patch, Problem } from '../../engine/patches.js';
import type { BlockState } from '../../engine/state.js';
import type { Encoded } from '../../io/write/target.js';
import { defineTask } from '../../runtime/task.js';
import { release, releaseWindow } from '../../runtime/transfer.js';
import { type PreviewPart, previewCells, previewMask } from '../preview/preview.js';
import { putWindow, type SinkTarget } from '../values/sink.js';
import { obtainPixels, type Supply } from './pixels.js';

export type MapName = 'w1' | 'w2' | 'gradient' | 'range' | 'mask';

export interface BlockJob {
  problem: Problem;
  block: Patch;
  frame: number;
  /** The maps that this task writes its part of. */
  targets: Partial<Record<MapName, SinkTarget>>;
  /** Whether the preview shows this frame. */
  preview: boolean;
}

export interface Input {
  supply: Supply;
  /** Over the supply's box, from a gradient stage. */
  gradients?: Gradients;
}

export interface BlockOutput {
  tiles: Partial<Record<MapName, Encoded>>;
  masked: boolean;
  preview?: PreviewPart;
  previewMask?: Window<Uint8Array>;
}

function emit({ targets, frame }: BlockJob, out: BlockOutput, name: MapName, window: Window): void {
  const target = targets[name];
  if (target) out.tiles[name] = putWindow(target, frame, window);
}

function emitMask(job: BlockJob, out: BlockOutput, { box, mask }: Window): void {
  const { core } = job.block;
  const flags = mask
    ? (cropWindow(maskWindow(box, mask), core).data as Uint8Array)
    : new Uint8Array(pixelCount(core)).fill(1);
  out.masked = flags.includes(0);
  if (mask) for (let p = 0; p < flags.length; p++) flags[p] = Math.min(flags[p], 1);
  if (out.masked && job.preview) out.previewMask = previewMask(job.problem.image, maskWindow(core, flags));
  emit(job, out, 'mask', maskWindow(core, flags));
  release(flags);
}

/** Writes the maps that need only the pixels, then lends the pixels to the engine. */
async function withPixels<Result>(
  job: BlockJob,
  input: Input,
  out: BlockOutput,
  use: (pixels: BlockPixels) => Result,
): Promise<Result> {
  const { problem, block, targets } = job;
  const pixels = await obtainPixels(input.supply);
  const range = targets.range !== undefined;
  const gradients =
    input.gradients ?? (range || targets.gradient ? simdGradients({ ...problem, pixels, range }) : undefined);
  const directions = DIRECTIONS[problem.connectivity].length;
  const crops: Window[] = [];
  const crop = (data: Levels, bands: number, box: Box): Window => {
    crops.push(cropWindow({ box: pixels.box, bands, data }, box));
    return crops[crops.length - 1];
  };

  if (targets.mask) emitMask(job, out, pixels);
  if (gradients && targets.gradient) emit(job, out, 'gradient', crop(gradients.gradient, directions, block.core));
  if (gradients?.range) emit(job, out, 'range', crop(gradients.range, 1, block.core));
  const result = use({
    pixels,
    gradient: gradients && (crop(gradients.gradient, directions, block.box).data as Levels),
  });
  for (const window of [pixels, ...crops]) releaseWindow(window);
  release(gradients?.gradient, gradients?.range);
  return result;
}

/** For a result that needs neither W¹ nor W². */
export const measureBlock = defineTask(
  import.meta.url,
  'measureBlock',
  async (job: BlockJob & { input: Input }): Promise<BlockOutput> => {
    const out: BlockOutput = { tiles: {}, masked: false };
    await withPixels(job, job.input, out, () => {});
    return out;
  },
);

export const summariseBlock = defineTask(
  import.meta.url,
  'summariseBlock',
  async (
    job: BlockJob & { input: Input; keptBytes: number; storage: EventStorage },
  ): Promise<BlockOutput & Summarised> => {
    const out: BlockOutput = { tiles: {}, masked: false };
    const summarised = await withPixels(job, job.input, out, (pixels) =>
      new Block(job.problem, job.block).summarise(pixels, job.keptBytes, job.storage),
    );
    return { ...out, ...summarised };
  },
);

export const finishBlock = defineTask(
  import.meta.url,
  'finishBlock',
  async (job: BlockJob & { input: Input | BlockState; context?: Part }): Promise<BlockOutput> => {
    const { problem, input } = job;
    const out: BlockOutput = { tiles: {}, masked: false };
    const finish = (from: BlockPixels | BlockState): void => {
      const { w1, w2 } = new Block(problem, job.block).finish(from, job.context);
      emit(job, out, 'w1', w1);
      emit(job, out, 'w2', w2);
      if (job.preview) out.preview = previewCells(problem.image, problem.connectivity, w2);
    };
    if ('supply' in input) await withPixels(job, input, out, finish);
    else finish(input);
    return out;
  },
);
