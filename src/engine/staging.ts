// Pixels that workers cannot see are copied for them a block at a time, so a large image never exists twice.

import { type Box, pixelCount } from '../core/raster/box.js';
import { bytesPerSample, viewSamples } from '../core/raster/samples.js';
import { copyPixels, type Window } from '../core/raster/window.js';
import { MIB } from '../runtime/memory.js';
import type { Problem } from './patches.js';
import type { Board } from './shared/board.js';

const STAGING_BYTES = 24 * MIB;
/** Half of the slots are filled at a time, and the other half has to keep the threads busy meanwhile. */
const SLOTS_PER_THREAD = 4;

/** A block's box, the entry for its pixels, and one that is posted when they have been used. */
export interface Delivery {
  box: Box;
  entry: number;
  receipt: number;
}

/** A slot holds the samples, and then the mask. */
export function stagedPixels(slot: Uint8Array, { type, bands }: Problem, box: Box, masked: boolean): Window {
  const data = viewSamples(type, slot.buffer, slot.byteOffset, bands * pixelCount(box));
  const mask = masked ? slot.subarray(data.byteLength, data.byteLength + pixelCount(box)) : undefined;
  return { box, bands, data, mask };
}

export async function stagePixels(
  image: Window,
  deliveries: Delivery[],
  job: { problem: Problem; threads: number; board: Board },
): Promise<void> {
  const { problem, threads, board } = job;
  const largest = deliveries.reduce((most, { box }) => Math.max(most, pixelCount(box)), 0);
  const slotBytes = largest * (problem.bands * bytesPerSample(problem.type) + (image.mask ? 1 : 0));
  const count = Math.max(SLOTS_PER_THREAD * threads, Math.floor(STAGING_BYTES / slotBytes));
  const slots = deliveries.slice(0, count).map(() => board.store.take(slotBytes));
  for (const [i, { box, entry }] of deliveries.entries()) {
    const receipt = deliveries[i - count]?.receipt;
    if (receipt !== undefined && !board.has(receipt)) {
      await board.posted(deliveries[i - (count >> 1) - 1].receipt);
      await board.posted(receipt);
    }
    copyPixels(image, stagedPixels(slots[i % count], problem, box, image.mask !== undefined));
    board.post(entry, slots[i % count]);
  }
}
