// Gives random access to a file that has none, by decoding it once into a scratch file.
import { randomUUID } from 'node:crypto';
import { closeSync, mkdirSync, openSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { type Box, gridBoxes, pixelCount, type Shape, wholeBox } from '../../core/raster/box.js';
import { bytesOf, bytesPerSample, type Samples, type SampleType } from '../../core/raster/samples.js';
import { forEachRun } from '../../core/raster/window.js';
import type { WorkContext } from '../../runtime/context.js';
import { formatBytes, MIB } from '../../runtime/memory.js';
import { defineTask, forEachLimited } from '../../runtime/task.js';
import { nativeEncoding } from './encoding.js';
import { SLAB_MEMORY } from './kernel.js';
import { withMask } from './masks.js';
import { decodesWholeGrains, streamBytesOf } from './mosaic/parts.js';
import { unpackPicture } from './picture.js';
import { refuse } from './refusals.js';
import type { Source } from './source.js';
import type { RawStorage } from './storage.js';
import type { TiffScan } from './tiff/paint.js';
import { readWindow } from './window.js';

const WINDOW_BYTES = 4 * MIB;
/** What one task copies at least, so that a stop is prompt and the threads share the work. */
const TASK_BYTES = 32 * MIB;
const RANDOM_ACCESS = { grain: { width: 1, height: 1, depth: 1 }, decodeBytes: SLAB_MEMORY };

function pixelBytes({ bands, alphas, type }: Source): number {
  return (bands + alphas.length) * bytesPerSample(type) + 2;
}

/** The windows in which a part is copied: whole tiles where those are small, and otherwise rows. */
function windowShape(source: Source): Shape {
  const { grain, storage } = source;
  const pixels = Math.max(1, Math.floor(WINDOW_BYTES / pixelBytes(source)));
  if (storage.kind === 'raw' && storage.steps.x > storage.steps.y && source.depth > 1) {
    // Fortran order: the planes are innermost in the file, and x is in the copy.
    const side = Math.ceil(Math.cbrt(pixels));
    const depth = Math.min(source.depth, side);
    return { width: Math.ceil(Math.sqrt(pixels / depth)), height: Math.ceil(Math.sqrt(pixels / depth)), depth };
  }
  if (storage.kind !== 'slices' && decodesWholeGrains(source)) {
    const grains = Math.max(1, Math.floor(pixels / pixelCount(grain)));
    const across = Math.min(grains, Math.ceil(source.width / grain.width));
    return { width: across * grain.width, height: Math.floor(grains / across) * grain.height, depth: grain.depth };
  }
  const across = Math.max(1, Math.floor(pixels / (grain.width * grain.height)));
  const width = Math.min(source.width, across * grain.width);
  const rows = Math.max(1, Math.floor(pixels / width));
  return { width, height: rows < grain.height ? rows : rows - (rows % grain.height), depth: 1 };
}

/** All planes as one volume. */
function piled(source: Source): Source {
  return { ...source, frames: 1, depth: source.frames * source.depth };
}

/** What one thread holds while it copies. A window that is done with lingers until it is collected. */
function laneBytes(source: Source): number {
  const { storage } = source;
  if (storage.kind === 'picture') return storage.streamBytes;
  // A slice is copied in windows of its own, which may be its whole grains.
  const grains = storage.kind === 'slices' && storage.wholeGrains ? pixelCount(source.grain) : 0;
  return streamBytesOf(source) + 2 * Math.max(grains, pixelCount(windowShape(piled(source)))) * pixelBytes(source);
}

/** A mask that is an image of its own is spilled by itself. */
function withoutMasks(source: Source): Source {
  return { ...source, masks: undefined };
}

/** The least memory that `spillSource` takes. It then uses one thread, however many there are. */
export function spillBytes(source: Source): number {
  return Math.max(laneBytes(withoutMasks(source)), ...(source.masks ?? []).map(spillBytes));
}

async function unpacked(source: Source, file: string): Promise<Source> {
  if (source.storage.kind !== 'picture') return source;
  const access = source.masks ? { grain: RANDOM_ACCESS.grain } : RANDOM_ACCESS;
  return { ...source, ...access, storage: await unpackPicture(source, source.storage, `${file}.v`) };
}

function writePart(
  descriptor: number,
  { offset }: RawStorage,
  image: Box,
  box: Box,
  bands: number,
  data: Samples,
): void {
  const [bytes, size] = [bytesOf(data), data.BYTES_PER_ELEMENT];
  forEachRun(box, bands, box, image, (from, to, length) => {
    for (let done = 0; done < length * size; )
      done += writeSync(descriptor, bytes, from * size + done, length * size - done, offset + to * size + done);
  });
}

/** Copies `part` of a piled source to its place in the target, window by window from the top. */
export const spillPart = defineTask(
  import.meta.url,
  'spillPart',
  async ({ source, part, target }: { source: Source; part: Box; target: RawStorage }): Promise<void> => {
    const [{ endScan }, { openSlice }] = await Promise.all([import('./tiff/paint.js'), import('./slices.js')]);
    const descriptor = openSync(target.file, 'r+');
    const scan: TiffScan = new Map();
    const sliceFile = `${target.file}-${part.z}`;
    try {
      const { storage } = source;
      const slice = storage.kind === 'slices' && (await unpacked(await openSlice(source, storage, part.z), sliceFile));
      for (const cell of gridBoxes(part, windowShape(slice || source))) {
        const box = { ...cell, x: part.x + cell.x, y: part.y + cell.y, z: part.z + cell.z };
        const { data, mask } = await readWindow(slice || source, 0, slice ? cell : box, scan);
        writePart(descriptor, target, wholeBox(source), box, source.bands, data);
        if (target.mask)
          writePart(descriptor, target.mask, wholeBox(source), box, 1, mask ?? new Uint8Array(pixelCount(box)).fill(1));
      }
    } finally {
      closeSync(descriptor);
      await endScan(scan);
      rmSync(`${sliceFile}.v`, { force: true });
    }
  },
);

/** A task takes whole strips or tiles, so that none is decoded twice. */
function taskShape(source: Source): Shape {
  const { width, height, grain, storage } = source;
  if (storage.kind === 'slices') return { width, height, depth: 1 };
  const window = windowShape(source);
  const rows = Math.max(window.height, storage.kind === 'raw' ? 1 : grain.height);
  const across = rows > window.height ? window.width : width;
  const times = Math.ceil(TASK_BYTES / (across * rows * window.depth * pixelBytes(source)));
  return { width: across, height: times * rows, depth: window.depth };
}

function planar(file: string, type: SampleType, { width, height, depth }: Shape, offset: number): RawStorage {
  const steps = { frame: width * height, z: 0, channel: width * height * depth, y: width, x: 1 };
  return { kind: 'raw', file, encoding: nativeEncoding(type), offset, steps, depth: 1 };
}

async function spillSamples(source: Source, context: WorkContext): Promise<Source> {
  const { runner, memory, scratch, signal } = context;
  const lanes = Math.min(runner.threads, Math.floor(memory / laneBytes(source)));
  if (lanes < 1) {
    const more = formatBytes(laneBytes(source) - memory);
    refuse(
      source.path,
      `decoding it takes ${formatBytes(laneBytes(source))}; raise ‘memory’ by ${more}, or save it as a tiled TIFF`,
    );
  }
  signal?.throwIfAborted();
  mkdirSync(scratch, { recursive: true });
  const file = join(scratch, `source-${randomUUID()}`);
  if (source.storage.kind === 'picture') return unpacked(source, file);

  const pile = piled(source);
  const target = planar(file, source.type, pile, 0);
  if (source.maskable)
    target.mask = planar(file, 'u8', pile, pixelCount(pile) * source.bands * bytesPerSample(source.type));
  writeFileSync(file, '');
  await forEachLimited(gridBoxes(pile, taskShape(pile)), lanes, async (part) => {
    signal?.throwIfAborted();
    await runner.run(spillPart, { source: pile, part, target });
  });
  const channels = Array.from({ length: source.bands }, (_, band) => band);
  const folded = { alphas: [], nodata: undefined, hasMask: source.maskable, longIntegers: false };
  return { ...source, ...RANDOM_ACCESS, ...folded, channels, storage: target };
}

/** What work leaves if it had to spill its source: the copy, which lasts as long as the scratch folder. */
export interface Spilled {
  spilled?: Source;
}

/** The same pixels and masks, readable in small windows, through files in `context.scratch`. */
export async function spillSource(source: Source, context: WorkContext): Promise<Source> {
  let spilled = await spillSamples(withoutMasks(source), context);
  for (const mask of source.masks ?? []) spilled = withMask(spilled, await spillSource(mask, context));
  return spilled;
}
