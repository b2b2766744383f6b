// Label files and pictures are made in windows, by any thread, and stored in order.
import { type Box, gridBoxes, type Shape } from '../../core/raster/box.js';
import { type RasterLayout, writeGrain } from '../../io/write/layout.js';
import type { Encoded, WriteOptions, WriteTarget } from '../../io/write/target.js';
import { createWriter } from '../../io/write/writer.js';
import type { WorkContext } from '../../runtime/context.js';
import { forEachLimited } from '../../runtime/task.js';
import { tasksAtOnce } from './blocks.js';

const WINDOW_PIXELS = { best: 2 ** 20, most: 2 ** 23 };
/** The rows of a window are a multiple of this, which every format allows where windows span the image. */
const PNG_ROWS = 32;

/** Whole rows, as long as those fit. `read` is the grain of the source, which a window should cover. */
export function windowShape(image: Shape, format: WriteOptions['format'], read?: Shape): Shape {
  const grain = writeGrain(image);
  const { best, most } = WINDOW_PIXELS;
  const { height: rows = 1, depth: slices = 1 } = read ?? {};
  const wanted = Math.max(Math.min(rows, most / image.width), best / image.width / slices);
  const height = Math.min(image.height, Math.max(1, Math.floor(wanted / grain.height)) * grain.height);
  const depth = Math.min(
    image.depth,
    Math.max(
      1,
      Math.floor(best / (image.width * image.height)),
      Math.min(slices, Math.floor(most / (image.width * height))),
    ),
  );
  if (image.width * height <= most) return { width: image.width, height, depth };
  if (format !== 'png') return { width: Math.floor(most / height / grain.width) * grain.width, height, depth };
  return { width: image.width, height: Math.max(1, Math.floor(most / image.width / PNG_ROWS)) * PNG_ROWS, depth };
}

/** Windows that wait for an earlier one stay in memory up to this size. */
export const BACKLOG_BYTES = 2 ** 23;

/** Makes the windows of one frame, once whatever they share is ready. */
export type FrameEncoder = (frame: number, target: WriteTarget) => Promise<(box: Box) => Promise<Encoded>>;

export async function writeWindows(
  { path, layout, options }: { path: string; layout: RasterLayout; options: WriteOptions },
  window: Shape,
  encoderOf: FrameEncoder,
  context: WorkContext,
): Promise<void> {
  const writer = await createWriter(path, layout, options, { ...context, memory: BACKLOG_BYTES });
  const boxes = [...gridBoxes(layout, window)];
  const limit = tasksAtOnce(context);
  let done = 0;
  try {
    await forEachLimited(Array(layout.frames).keys(), Math.ceil(limit / boxes.length), async (frame) => {
      const encode = await encoderOf(frame, writer.target);
      await forEachLimited(boxes, limit, async (box) => {
        context.signal?.throwIfAborted();
        await writer.add(await encode(box));
        context.onProgress?.(++done / (layout.frames * boxes.length));
      });
    });
    await writer.finish();
  } finally {
    await writer.abort();
  }
}
