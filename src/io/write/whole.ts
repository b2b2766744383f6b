import { type Box, gridBoxes, pixelCount, wholeBox } from '../../core/raster/box.js';
import { bytesPerSample, type Samples } from '../../core/raster/samples.js';
import { cropWindow, type Window } from '../../core/raster/window.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask, forEachLimited, inlineRunner } from '../../runtime/task.js';
import { handOverWindow } from '../../runtime/transfer.js';
import { encodeWindow } from './encode.js';
import { type RasterLayout, slabShape } from './layout.js';
import type { Encoded, WriteOptions, WriteTarget } from './target.js';
import { createWriter } from './writer.js';

/** The samples of one frame, in (band, z, y, x) order. Frames are asked for once each, in order. */
type FrameData<Data extends Samples = Samples> = (frame: number) => Data | Promise<Data>;

function cropped(window: Window, box: Box): Window {
  return pixelCount(box) === pixelCount(window.box) ? window : handOverWindow(cropWindow(window, box));
}

export const encodePiece = defineTask(
  import.meta.url,
  'encodePiece',
  ({ target, frame, window, box }: { target: WriteTarget; frame: number; window: Window; box: Box }): Encoded =>
    encodeWindow(target, frame, cropped(window, box)),
);

/** Writes frames that are held in memory, encoding them in the workers. Shared memory saves a copy. */
export async function writeRaster(
  path: string,
  layout: RasterLayout,
  frameData: FrameData,
  options: WriteOptions,
  context: WorkContext,
): Promise<void> {
  const writer = await createWriter(path, layout, options, context);
  const { target } = writer;
  const pieces = [
    ...gridBoxes(layout, slabShape(layout, layout.bands * bytesPerSample(layout.type), target.tile.height)),
  ];
  const runner = pieces.length > 1 ? context.runner : inlineRunner;
  try {
    for (let frame = 0; frame < layout.frames; frame++) {
      const whole = { box: wholeBox(layout), bands: layout.bands, data: await frameData(frame) };
      const shared = whole.data.buffer instanceof SharedArrayBuffer;
      await forEachLimited(pieces, runner.threads + 1, async (box) => {
        context.signal?.throwIfAborted();
        const window = shared ? whole : cropped(whole, box);
        await writer.add(await runner.run(encodePiece, { target, frame, window, box }));
      });
    }
    await writer.finish();
  } finally {
    await writer.abort();
  }
}
