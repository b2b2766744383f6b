// The last steps of every reader: stored bytes become samples, and the samples take their place in the window.
import type { Box } from '../../core/raster/box.js';
import { bytesPerSample, type Samples } from '../../core/raster/samples.js';
import { type Encoding, typeOf } from './encoding.js';
import { type Workspace, workspace } from './kernel.js';

/** Where one stored channel goes: dense over the canvas's box. */
export interface Layer {
  channel: number;
  data: Samples;
}

/** What a reader is asked to fill. The box's z counts planes. */
export interface Canvas {
  box: Box;
  layers: Layer[];
  /** For the file's own mask, where it has one. All 1 to begin with. */
  mask?: Uint8Array;
}

/** Rows of stored samples, each starting on a byte. */
export interface Slab {
  encoding: Encoding;
  rows: number;
  rowSamples: number;
  /** Undoes differences between samples `lag` apart: of their values, or of their bytes. */
  predictor?: { of: 'values' | 'bytes'; lag: number };
  /** Puts the stored bytes into `target`, from index `at` on. */
  load(target: Uint8Array, at: number, length: number): void;
}

/** Samples in the kernel's memory, valid until the next slab. */
interface Staged extends Workspace {
  samples: number;
  spare: number;
  /** Bytes a sample. */
  size: number;
}

function swapBytes(bytes: Buffer, size: number): void {
  if (size === 2) bytes.swap16();
  else if (size === 4) bytes.swap32();
  else if (size === 8) bytes.swap64();
  else for (let i = 0; i < bytes.length; i += 3) [bytes[i], bytes[i + 2]] = [bytes[i + 2], bytes[i]];
}

export function stage({ encoding, rows, rowSamples, predictor, load }: Slab): Staged {
  const { kind, bits, littleEndian } = encoding;
  const size = bytesPerSample(typeOf(encoding));
  const count = rows * rowSamples;
  const length = rows * Math.ceil((rowSamples * bits) / 8);
  const space = workspace(count * size, count * size);
  const { kernel, heap } = space;
  const [stored, spare] = space.at;
  load(heap, stored, length);

  // Whole words are wanted little-endian. Other integers are unpacked as a stream of bits, the top one first.
  const packed = kind !== 'f' && bits !== 8 * size;
  if (predictor?.of === 'bytes') kernel.undoFloatDifferences(stored, bits / 8, rowSamples, rows, predictor.lag, spare);
  else if (packed ? bits === 24 && littleEndian : bits > 8 && !littleEndian)
    swapBytes(heap.subarray(stored, stored + length), bits / 8);
  if (predictor?.of === 'values') kernel.undoDifferences(stored, bits / 8, rowSamples, rows, predictor.lag);

  if (bits === 8 * size) {
    if (bits === 64 && kind !== 'f') kernel.widenLongs(stored, count, kind === 'i');
    return { ...space, samples: stored, spare, size };
  }
  if (packed) kernel.unpackBits(stored, spare, size, rowSamples, rows, bits, kind === 'i');
  else kernel.widenFloats(stored, spare, bits / 8, count);
  return { ...space, samples: spare, spare: stored, size };
}

/** The index of a part's first pixel in a dense array over `box`. */
export function indexIn(box: Box, part: Box): number {
  return ((part.z - box.z) * box.height + part.y - box.y) * box.width + part.x - box.x;
}

/** Copies one plane's `part` into `data`, which is dense over `box`. `walk` counts staged samples. */
export function place(
  { kernel, heap, samples, spare, size }: Staged,
  walk: { first: number; x: number; y: number },
  part: Box,
  box: Box,
  data: Samples,
): void {
  const rowBytes = part.width * size;
  let from = samples + walk.first * size;
  let step = walk.y * size;
  if (walk.x !== 1) {
    kernel.gather(from, spare, size, part.width, part.height, walk.x * size, step);
    [from, step] = [spare, rowBytes];
  }
  const targetStep = box.width * size;
  const start = data.byteOffset + indexIn(box, part) * size;
  const target = new Uint8Array(data.buffer, start, (part.height - 1) * targetStep + rowBytes);
  const { buffer } = heap;
  if (step === rowBytes && targetStep === rowBytes) target.set(new Uint8Array(buffer, from, target.length));
  else
    for (let y = 0; y < part.height; y++) target.set(new Uint8Array(buffer, from + y * step, rowBytes), y * targetStep);
}
