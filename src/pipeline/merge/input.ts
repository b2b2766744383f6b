// Windows overlap, and a sample is read before them. So an image that is stored in large compressed parts is decoded
// once, into memory or into a scratch file.
import { type Box, gridBoxes, pixelCount, type Shape, wholeBox } from '../../core/raster/box.js';
import { copyPixels, type Window } from '../../core/raster/window.js';
import { memorySource } from '../../io/read/memory.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import type { WorkContext } from '../../runtime/context.js';
import { allocateFor, defineTask, forEachLimited } from '../../runtime/task.js';
import { releaseWindow } from '../../runtime/transfer.js';

/** One frame of a source with random access. */
export interface Frame {
  source: Source;
  index: number;
}

const PIECE_PIXELS = 2 ** 20;

export function hasRandomAccess({ grain }: Source): boolean {
  return grain.width <= 32 && grain.height <= 32 && grain.depth === 1;
}

/**
 * Whether the copy goes to a scratch file. That is also the fast way with a large JPEG or PNG: its one decoder writes
 * straight to the file, and all threads share the rest of the reading.
 */
export function spills(source: Source, streamed: boolean): boolean {
  const largePicture = source.storage.kind === 'picture' && pixelCount(source) > 4 * PIECE_PIXELS;
  return !hasRandomAccess(source) && (streamed || largePicture);
}

/** What one task decodes: whole grains, in rows as long as can be. */
export function pieceOf(source: Source): Shape {
  const piece = { ...source.grain };
  for (const side of ['width', 'height', 'depth'] as const)
    piece[side] = Math.min(source[side], piece[side] * Math.max(1, Math.floor(PIECE_PIXELS / pixelCount(piece))));
  return piece;
}

export const decodeInto = defineTask(
  import.meta.url,
  'decodeInto',
  async ({ source, index, piece, whole }: Frame & { piece: Box; whole: Window }): Promise<void> => {
    const window = await readWindow(source, index, piece);
    copyPixels(window, whole);
    releaseWindow(window);
  },
);

/** The frame itself if it has random access, and otherwise a copy in memory. */
export async function openFrame(source: Source, index: number, { runner, signal }: WorkContext): Promise<Frame> {
  if (hasRandomAccess(source)) return { source, index };
  const box = wholeBox(source);
  const pieces = [...gridBoxes(source, pieceOf(source))];
  const copyOf = ({ data, mask }: Window): Frame => ({
    source: memorySource({ ...source, frames: 1 }, data, mask),
    index: 0,
  });
  if (runner.inline && pieces.length === 1) return copyOf(await readWindow(source, index, box));

  const data = allocateFor(runner, source.type, source.bands * pixelCount(box));
  const mask = source.maskable ? allocateFor(runner, 'u8', pixelCount(box)).fill(1) : undefined;
  const whole = { box, bands: source.bands, data, mask };
  await forEachLimited(pieces, runner.threads, async (piece) => {
    signal?.throwIfAborted();
    await runner.run(decodeInto, { source, index, piece, whole });
  });
  return copyOf(whole);
}
