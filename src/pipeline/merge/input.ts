// Windows overlap, and a sample is read before them. So an image that is stored in large compressed parts is decoded
// once, into memory or into a scratch file.
import { pixelCount, type Shape } from '../../core/raster/box.js';
import type { Source } from '../../io/read/source.js';
import type { WorkContext } from '../../runtime/context.js';
import { copyToMemory } from '../values/copy.js';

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

/** The frame itself if it has random access, and otherwise a copy in memory. */
export async function openFrame(source: Source, index: number, context: WorkContext): Promise<Frame> {
  if (hasRandomAccess(source)) return { source, index };
  return { source: await copyToMemory(source, [index], pieceOf(source), context), index: 0 };
}
