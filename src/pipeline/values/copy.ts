// A source that is slow to read in small or overlapping boxes, decoded once into memory.
import { type Box, gridBoxes, pixelCount, type Shape } from '../../core/raster/box.js';
import { copyPixels, type Window } from '../../core/raster/window.js';
import { frameInMemory, memorySource } from '../../io/read/memory.js';
import type { Source } from '../../io/read/source.js';
import type { MemoryStorage } from '../../io/read/storage.js';
import { readWindow } from '../../io/read/window.js';
import type { WorkContext } from '../../runtime/context.js';
import { allocateFor, defineTask, forEachLimited } from '../../runtime/task.js';
import { releaseWindow } from '../../runtime/transfer.js';

interface Copying {
  source: Source;
  frame: number;
  box: Box;
  /** The copy of the whole frame. */
  target: Window;
}

export const copyBox = defineTask(import.meta.url, 'copyBox', async (task: Copying): Promise<void> => {
  const window = await readWindow(task.source, task.frame, task.box);
  copyPixels(window, task.target);
  releaseWindow(window);
});

/** A source that has only these frames. Each task decodes one `piece` of a frame. */
export async function copyToMemory(
  source: Source,
  frames: number[],
  piece: Shape,
  { runner, signal }: WorkContext,
): Promise<Source> {
  const boxes = [...gridBoxes(source, piece)];
  const tasks = frames.length * boxes.length;
  const sourceOf = ({ data, mask }: Pick<Window, 'data' | 'mask'>): Source => ({
    ...memorySource({ ...source, frames: frames.length }, data, mask),
    bandFacts: source.bandFacts,
  });
  if (runner.inline && tasks === 1) return sourceOf(await readWindow(source, frames[0], boxes[0]));

  const pixels = frames.length * pixelCount(source);
  const mask = source.maskable ? allocateFor(runner, 'u8', pixels).fill(1) : undefined;
  const copy = sourceOf({ data: allocateFor(runner, source.type, source.bands * pixels), mask });
  await forEachLimited(Array(tasks).keys(), runner.threads, (task) => {
    signal?.throwIfAborted();
    const index = Math.floor(task / boxes.length);
    const target = frameInMemory(copy, copy.storage as MemoryStorage, index);
    return runner.run(copyBox, { source, frame: frames[index], box: boxes[task % boxes.length], target });
  });
  return copy;
}
