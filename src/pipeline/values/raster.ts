// A raster that one stage fills and later ones read with `readWindow`: in memory or, if the plan streams, in a file.
import { pixelCount, wholeBox } from '../../core/raster/box.js';
import { bytesOf, bytesPerSample, MAX_ARRAY_LENGTH } from '../../core/raster/samples.js';
import { copySamples, forEachRun, type Window } from '../../core/raster/window.js';
import { nativeEncoding } from '../../io/read/encoding.js';
import { frameInMemory, memorySource, plainSource, type RasterSpec } from '../../io/read/memory.js';
import type { Source } from '../../io/read/source.js';
import type { RawStorage } from '../../io/read/storage.js';
import { readWindow } from '../../io/read/window.js';
import { createScratchFile, writeSpan } from '../../io/scratch.js';
import type { WorkContext } from '../../runtime/context.js';
import { allocateFor } from '../../runtime/task.js';

export function rasterBytes({ type, bands, frames, ...shape }: Omit<RasterSpec, 'path'>): number {
  return frames * bands * pixelCount(shape) * bytesPerSample(type);
}

/** All zeros. Its `path` names it in messages. */
export function createRaster(described: RasterSpec, context: WorkContext): Source {
  const { type, bands, frames, width, height, depth } = described;
  const pixels = pixelCount(described);
  if (!context.streamed && frames * bands * pixels < MAX_ARRAY_LENGTH)
    return memorySource(described, allocateFor(context.runner, type, frames * bands * pixels));
  const { file } = createScratchFile(context.scratch, rasterBytes(described));
  const steps = { frame: bands * pixels, z: width * height, channel: pixels, y: width, x: 1 };
  return plainSource(described, { kind: 'raw', file, encoding: nativeEncoding(type), offset: 0, steps, depth });
}

/** Stores a window in a raster from `createRaster`, from any thread. */
export function writeWindow(raster: Source, frame: number, window: Window): void {
  const { storage } = raster;
  if (storage.kind === 'memory') {
    copySamples(window, frameInMemory(raster, storage, frame));
    return;
  }
  const frameBytes = rasterBytes({ ...raster, frames: 1 });
  const [bytes, size] = [bytesOf(window.data), window.data.BYTES_PER_ELEMENT];
  const runs: [number, Uint8Array][] = [];
  forEachRun(window.box, window.bands, window.box, wholeBox(raster), (from, to, length) => {
    runs.push([to * size, bytes.subarray(from * size, (from + length) * size)]);
  });
  writeSpan({ file: (storage as RawStorage).file, start: frame * frameBytes, length: frameBytes }, runs);
}

/** One whole frame. Of a raster in memory it is a view, so it is not the caller's to change or to release. */
export async function viewFrame(raster: Source, frame: number): Promise<Window> {
  const { storage } = raster;
  return storage.kind === 'memory'
    ? frameInMemory(raster, storage, frame)
    : readWindow(raster, frame, wholeBox(raster));
}
