// Labels as two bits a pixel and a table, chunk by chunk. kernels/runs/runs.entry.ts shows the code.
import { loadKernel } from '../kernels.js';
import { type Box, pixelCount, type Shape } from '../raster/box.js';
import { copySamples, type Window } from '../raster/window.js';

/** A chunk's table: for each entry its label, the row that it starts in, and the pixels that it stands for. */
export interface ChunkTable {
  labels: Uint32Array;
  rows: Uint8Array;
  areas: Uint32Array;
}

type Exports = Record<'resetArena' | 'reserve' | 'pack' | 'unpack', (...parameters: number[]) => number>;

const LONGEST_SIDE = 256;

/** Part of the stored format. Chunks are flat, so that one slice of a volume can be read by itself. */
export function chunkShape({ depth }: Shape): Shape {
  const side = depth > 1 ? 64 : LONGEST_SIDE;
  return { width: side, height: side, depth: 1 };
}

export function chunkCount(image: Shape): number {
  const chunk = chunkShape(image);
  return Math.ceil(image.width / chunk.width) * Math.ceil(image.height / chunk.height) * image.depth;
}

/** Chunks are numbered in raster order. */
export function chunkNumber(image: Shape, { x, y, z }: Box): number {
  const { width, height } = chunkShape(image);
  return (z * Math.ceil(image.height / height) + y / height) * Math.ceil(image.width / width) + x / width;
}

/** The bytes of bits for a chunk, or for a whole frame. */
export function bitBytes({ width, height, depth }: Shape): number {
  return 8 * Math.ceil(width / 32) * height * depth;
}

/** Where a chunk's bits start: after those of all slices and rows above it, and of the chunks to its left. */
export function bitOffset(image: Shape, { x, y, z, height }: Box): number {
  const rowsAbove = bitBytes({ width: image.width, height: z * image.height + y, depth: 1 });
  return rowsAbove + bitBytes({ width: x, height, depth: 1 });
}

let loaded: { call: Exports; buffer: ArrayBuffer; at: Record<string, number> } | undefined;

function kernel(): NonNullable<typeof loaded> {
  if (loaded) return loaded;
  const call = loadKernel<Exports>('runs');
  call.resetArena();
  // The kernel reads just before the first row, so the labels must not be at the start of its memory.
  const names = ['bits', 'entries', 'labels', 'rows', 'areas', 'owners'];
  const at = Object.fromEntries(names.map((name) => [name, call.reserve(4 * (LONGEST_SIDE ** 2 + 32))]));
  loaded = { call, at, buffer: call.memory.buffer };
  return loaded;
}

/** Codes one chunk of a window. The bits last until this thread's next call. */
export function packChunk(window: Window<Uint32Array>, chunk: Box): { bits: Uint8Array; table: ChunkTable } {
  const { call, buffer, at } = kernel();
  copySamples(window, { box: chunk, bands: 1, data: new Uint32Array(buffer, at.labels, pixelCount(chunk)) });
  const count = call.pack(at.labels, chunk.width, chunk.height, at.bits, at.entries, at.rows, at.areas, at.owners);
  const table = {
    labels: new Uint32Array(buffer, at.entries, count).slice(),
    rows: new Uint8Array(buffer, at.rows, count).slice(),
    areas: new Uint32Array(buffer, at.areas, count).slice(),
  };
  return { bits: new Uint8Array(buffer, at.bits, bitBytes(chunk)), table };
}

/** Fills the part of a window that lies in a chunk. False if the bits and the entries do not belong together. */
export function unpackChunk(bits: Uint8Array, entries: Uint8Array, chunk: Box, window: Window<Uint32Array>): boolean {
  if (entries.length > 4 * pixelCount(chunk)) return false;
  const { call, buffer, at } = kernel();
  new Uint8Array(buffer).set(bits, at.bits);
  new Uint8Array(buffer).set(entries, at.entries);
  const height = Math.min(chunk.height, window.box.y + window.box.height - chunk.y);
  const used = 4 * call.unpack(at.bits, at.entries, chunk.width, height, at.labels);
  const box = { ...chunk, height };
  copySamples({ box, bands: 1, data: new Uint32Array(buffer, at.labels, pixelCount(box)) }, window);
  return height < chunk.height ? used <= entries.length : used === entries.length;
}
