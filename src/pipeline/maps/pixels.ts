// How the pixels of a block get to the thread that works on it.

import { type Box, gridBoxes, intersect, pixelCount, type Shape } from '../../core/raster/box.js';
import { allocate, sampleTypeOf } from '../../core/raster/samples.js';
import { copyPixels, cropWindow, type Window } from '../../core/raster/window.js';
import type { Source } from '../../io/read/source.js';
import type { Preparation } from '../../io/result/meta.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask, forEachLimited } from '../../runtime/task.js';
import { handOverWindow, releaseWindow } from '../../runtime/transfer.js';
import { readPrepared } from '../prepare.js';

export interface Frame {
  source: Source;
  preparation: Preparation;
  index: number;
}

/** A box, and either the fragments that tile it or the frame to read it from. */
export type Supply = { box: Box } & ({ fragments: Window[] } | { frame: Frame });

function read({ source, preparation, index }: Frame, box: Box): Promise<Window> {
  return readPrepared(source, preparation, index, box);
}

/** Uses the fragments up. */
export async function obtainPixels(supply: Supply): Promise<Window> {
  const { box } = supply;
  if ('frame' in supply) return read(supply.frame, box);
  const { fragments } = supply;
  if (fragments.length === 1) return fragments[0];
  const { bands, data } = fragments[0];
  const window: Window = { box, bands, data: allocate(sampleTypeOf(data), bands * pixelCount(box)) };
  for (const fragment of fragments) {
    if (fragment.mask) window.mask ??= new Uint8Array(pixelCount(box)).fill(1);
    copyPixels(fragment, window);
    releaseWindow(fragment);
  }
  return window;
}

/** For a gradient stage, which has to see the pixels before the block's thread does. */
export const fetchPixels = defineTask(
  import.meta.url,
  'fetchPixels',
  async (supply: Supply): Promise<Window> => handOverWindow(await obtainPixels(supply)),
);

export const decodePiece = defineTask(
  import.meta.url,
  'decodePiece',
  async ({ frame, piece, parts }: { frame: Frame; piece: Box; parts: Box[] }): Promise<Window[]> => {
    const window = await read(frame, piece);
    const fragments = parts.map((part) => handOverWindow(cropWindow(window, part)));
    releaseWindow(window);
    return fragments;
  },
);

/**
 * Decodes a frame once, in pieces that suit the file, into the fragments of each box. Unlike one shared copy, which
 * would last until every thread had collected its garbage, a fragment is freed the moment that it has been used.
 */
export async function decodeFrame(frame: Frame, piece: Shape, boxes: Box[], context: WorkContext): Promise<Window[][]> {
  const fragments: Window[][] = boxes.map(() => []);
  await forEachLimited(gridBoxes(frame.source, piece), context.runner.threads, async (box) => {
    context.signal?.throwIfAborted();
    const owners = [...boxes.keys()].filter((i) => pixelCount(intersect(boxes[i], box)) > 0);
    const parts = owners.map((i) => intersect(boxes[i], box));
    const windows = await context.runner.run(decodePiece, { frame, piece: box, parts });
    for (const [i, owner] of owners.entries()) fragments[owner].push(windows[i]);
  });
  return fragments;
}
