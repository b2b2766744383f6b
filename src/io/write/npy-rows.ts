// The samples of an .npy. Their places are known beforehand, so a worker can write a window straight into the file. But
// a narrow window takes a system call for each short row, so narrow windows are first joined into strips if those fit.
import { closeSync, openSync } from 'node:fs';
import { type Box, pixelCount, wholeBox } from '../../core/raster/box.js';
import { allocate, bytesPerSample, type Samples, viewSamples } from '../../core/raster/samples.js';
import { copySamples, forEachRun, type Window } from '../../core/raster/window.js';
import { MIB } from '../../runtime/memory.js';
import { type Draft, writeAt } from './file.js';
import { type TileRow, tilesPerPlane, type WriteTarget } from './target.js';

const LARGEST_STRIP = 4 * MIB;

/** The memory that joining takes: a whole row of tiles. It is 0 for a file whose windows are never joined. */
export function stripBytes({ format, width, tile, bands, type }: WriteTarget): number {
  const bytes = width * tile.height * bands * bytesPerSample(type);
  return format === 'npy' && bytes <= LARGEST_STRIP ? bytes : 0;
}

function place(target: WriteTarget, frame: number, { box, bands, data }: Window, write: Draft['overwrite']): void {
  const size = bytesPerSample(target.type);
  const start = target.start + frame * bands * pixelCount(target) * size;
  forEachRun(box, bands, box, wholeBox(target), (from, to, length) =>
    write(new Uint8Array(data.buffer, data.byteOffset + from * size, length * size), start + to * size),
  );
}

/** From any thread. */
export function writeInPlace(target: WriteTarget, frame: number, window: Window): void {
  const file = openSync(target.path, 'r+');
  try {
    place(target, frame, window, (bytes, position) => writeAt(file, bytes, position));
  } finally {
    closeSync(file);
  }
}

function locate(target: WriteTarget, { first, count }: TileRow): { frame: number; box: Box } {
  const { width, height, depth, tile } = target;
  const across = Math.ceil(width / tile.width);
  const plane = Math.floor(first / tilesPerPlane(target));
  const x = (first % across) * tile.width;
  const y = Math.floor((first % tilesPerPlane(target)) / across) * tile.height;
  const sides = { width: Math.min(count * tile.width, width - x), height: Math.min(tile.height, height - y), depth: 1 };
  return { frame: Math.floor(plane / depth), box: { x, y, z: plane % depth, ...sides } };
}

/** Returns a function that takes the rows in the file's order, and writes each strip as it is completed. */
export function stripJoiner(target: WriteTarget, draft: Draft): (row: TileRow) => void {
  const { width, bands, type } = target;
  let samples: Samples | undefined;
  return (row) => {
    if (row.bytes.length === 0) return;
    samples ??= allocate(type, width * target.tile.height * bands);
    const { frame, box } = locate(target, row);
    const strip = { box: { ...box, x: 0, width }, bands, data: samples };
    copySamples({ box, bands, data: viewSamples(type, row.bytes.buffer) }, strip);
    if (box.x + box.width === width) place(target, frame, strip, draft.overwrite);
  };
}
