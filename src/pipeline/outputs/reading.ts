// What a task reads of its block: the labels, with a margin, and the source's pixels under them.
import { InputError } from '../../core/errors.js';
import { type Box, grow } from '../../core/raster/box.js';
import { forEachRun, type Window } from '../../core/raster/window.js';
import { MASKED } from '../../core/regions/cell.js';
import { frameInMemory } from '../../io/read/memory.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import { release } from '../../runtime/transfer.js';
import { type Labelling, onlyFrame, readLabels } from '../values/labelling.js';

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
