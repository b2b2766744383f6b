// The links of a pixel are one byte: VALID, and bit d when its edge in direction d passes every limit. Masked is 0.

import { type Box, gridBoxes, pixelCount, type Shape } from '../../core/raster/box.js';
import type { Direction } from '../../core/raster/grid.js';
import { bytesOf, bytesPerSample, type Samples } from '../../core/raster/samples.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import { slabShape } from '../../io/write/layout.js';
import { loadKernel } from '../../runtime/kernels.js';
import { release } from '../../runtime/transfer.js';
import type { Grid } from '../values/grid.js';

const VALID = 0x80;

/** See kernels/label. */
type Kernel = { memory: WebAssembly.Memory } & Record<
  'resetArena' | 'reserve' | 'unlinkAbove' | 'joinRows' | 'joinAcross' | 'numberRows',
  (...parameters: number[]) => number
>;

let loaded: Kernel | undefined;

function emptyKernel(): Kernel {
  loaded ??= loadKernel<Kernel>('label');
  loaded.resetArena();
  return loaded;
}

/** What decides the links. */
export interface Thresholds {
  grid: Grid;
  directions: readonly Direction[];
  maps: { source: Source; limit: number }[];
  mask?: Source;
}

/** The regions of a block taken by itself. */
export interface BlockRegions {
  /** From 1, in raster order of first pixel; 0 is masked. It is the kernel's memory: use it before any `await`. */
  labels: Uint32Array;
  count: number;
  /** For each row of each slice, the number of regions whose first pixel is there. */
  startsInRow: Uint32Array;
}

/** The part of a block that is read at once. */
export function readShape(block: Shape, { bands, type, grain }: Pick<Source, 'bands' | 'type' | 'grain'>): Shape {
  return slabShape(block, bands * bytesPerSample(type), grain.height);
}

function unlinkAbove(links: Uint8Array, levels: Samples, limit: number, direction: number): void {
  const size = levels.BYTES_PER_ELEMENT;
  // Wide levels take far longer to inflate than to compare.
  if (size > 2 || limit < 0) {
    for (let at = 0; at < links.length; at++) links[at] &= ~(+(levels[at] > limit) << direction);
    return;
  }
  const kernel = emptyKernel();
  const [linksAt, levelsAt] = [links.length, levels.byteLength].map((bytes) => kernel.reserve(bytes));
  const heap = new Uint8Array(kernel.memory.buffer);
  heap.set(links, linksAt);
  heap.set(bytesOf(levels), levelsAt);
  kernel.unlinkAbove(linksAt, links.length, direction, levelsAt, size, Math.min(Math.floor(limit), 0xffff));
  links.set(heap.subarray(linksAt, linksAt + links.length));
}

function unlinkMasked(links: Uint8Array, mask: Samples): void {
  for (let at = 0; at < links.length; at++) if (mask[at] === 0) links[at] = 0;
}

/** An edge that does not exist stores 0 and so is linked here: whoever follows a link checks its other end. */
export async function readLinks({ directions, maps, mask }: Thresholds, frame: number, box: Box): Promise<Uint8Array> {
  const links = new Uint8Array(pixelCount(box)).fill(VALID | (2 ** directions.length - 1));
  async function* slabs(source: Source): AsyncGenerator<{ part: Uint8Array; data: Samples }> {
    for (const slab of gridBoxes(box, readShape(box, source))) {
      const { data } = await readWindow(source, frame, { ...slab, x: box.x, y: box.y + slab.y, z: box.z + slab.z });
      const start = (slab.z * box.height + slab.y) * box.width;
      yield { part: links.subarray(start, start + pixelCount(slab)), data };
      release(data);
    }
  }
  for (const { source, limit } of maps)
    for await (const { part, data } of slabs(source))
      for (const direction of directions.keys())
        unlinkAbove(part, data.subarray(direction * part.length, (direction + 1) * part.length), limit, direction);
  if (mask) for await (const { part, data } of slabs(mask)) unlinkMasked(part, data);
  return links;
}

/** The connected components of a block. Links that leave it are ignored. */
export function labelBlock(
  links: Uint8Array,
  { width, height, depth }: Shape,
  directions: readonly Direction[],
): BlockRegions {
  const rows = height * depth;
  const kernel = emptyKernel();
  const [linksAt, labelsAt, startsAt] = [links.length, 4 * links.length, 4 * rows].map(
    (bytes) => kernel.reserve(bytes) >>> 0,
  );
  const { buffer } = kernel.memory;
  new Uint8Array(buffer).set(links, linksAt);
  kernel.joinRows(linksAt, labelsAt, width, rows);
  for (const [direction, { dx, dy, dz }] of directions.entries()) {
    if (dy + dz === 0) continue;
    const step = (dz * height + dy) * width + dx;
    for (let z = 0; z < depth - dz; z++)
      for (let y = 0; y < height - dy; y++) {
        const start = (z * height + y) * width;
        kernel.joinAcross(
          linksAt,
          labelsAt,
          start + Math.max(0, -dx),
          start + width - Math.max(0, dx),
          direction,
          step,
        );
      }
  }
  const count = kernel.numberRows(linksAt, labelsAt, width, rows, startsAt);
  return {
    labels: new Uint32Array(buffer, labelsAt, links.length),
    count,
    startsInRow: new Uint32Array(buffer, startsAt, rows).slice(),
  };
}
