// The links of a pixel are one byte: VALID, and bit d when its edge in direction d passes every limit. Masked is 0.
import { release } from '../pool/transfer.js';
import { type Box, gridBoxes, pixelCount, type Shape } from '../raster/box.js';
import type { Direction } from '../raster/grid.js';
import { bytesPerSample, type Samples } from '../raster/samples.js';
import type { Source } from '../read/source.js';
import { readWindow } from '../read/window.js';
import { slabShape } from '../write/layout.js';

const VALID = 0x80;
/** The bit of the first direction, in every connectivity. */
const RIGHT = 1;

/** What decides the links. */
export interface Thresholds {
  directions: readonly Direction[];
  maps: { source: Source; limit: number }[];
  mask?: Source;
}

/** The regions of a block taken by itself. */
export interface BlockRegions {
  /** From 1, in raster order of first pixel; 0 is masked. */
  labels: Uint32Array;
  count: number;
  /** For each row of each slice, the number of regions whose first pixel is there. */
  startsInRow: Uint32Array;
}

/** The part of a block that is read at once. */
export function readShape(block: Shape, { bands, type, grain }: Source): Shape {
  return slabShape(block, bands * bytesPerSample(type), grain.height);
}

function unlinkAbove(links: Uint8Array, levels: Samples, limit: number, direction: number): void {
  for (let at = 0; at < links.length; at++) links[at] &= ~(+(levels[at] > limit) << direction);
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
        unlinkAbove(part, data.subarray(direction * part.length), limit, direction);
  if (mask) for await (const { part, data } of slabs(mask)) unlinkMasked(part, data);
  return links;
}

/** The root of a node in a forest of parents, halving the path to it. */
export function findRoot(parents: Uint32Array, start: number): number {
  let node = start;
  for (let parent = parents[node]; parent !== node; parent = parents[node]) {
    node = parents[node] = parents[parent];
  }
  return node;
}

/** Makes each run of linked pixels in a row a tree under its first pixel. */
function joinRuns(links: Uint8Array, parents: Uint32Array, start: number, end: number): void {
  for (let at = start, first = start, joined = 0; at < end; at++) {
    // `joined` is all ones or all zeros: a branch here would be mispredicted half the time.
    joined &= -(links[at] >> 7);
    first = (first & joined) | (at & ~joined);
    parents[at] = first;
    joined = -(links[at] & RIGHT);
  }
}

/** Follows the links in one direction from a stretch of a row. The earlier root wins, so a root is a first pixel. */
function joinAcross(
  links: Uint8Array,
  parents: Uint32Array,
  start: number,
  end: number,
  direction: number,
  step: number,
): void {
  for (let at = start, carried = 0; at < end; at++) {
    const here = links[at];
    const there = links[at + step];
    const linked = (here >> direction) & (there >> 7);
    if (linked & ~carried) {
      const a = findRoot(parents, parents[at]);
      const b = findRoot(parents, parents[at + step]);
      parents[Math.max(a, b)] = Math.min(a, b);
    }
    // While both rows run on, the next pair is joined already.
    carried = (linked | carried) & here & there & RIGHT;
  }
}

/** Replaces parents by labels, and returns the count so far. A parent comes before its child, so it has its label. */
function numberRow(links: Uint8Array, parents: Uint32Array, start: number, end: number, before: number): number {
  let count = before;
  for (let at = start; at < end; at++) {
    const parent = parents[at];
    const valid = links[at] >> 7;
    count += +(parent === at) & valid;
    parents[at] = count & -valid;
    parents[at] = parents[parent];
  }
  return count;
}

/** The connected components of a block, by union-find over its pixels. Links that leave the block are ignored. */
export function labelBlock(
  links: Uint8Array,
  { width, height, depth }: Shape,
  directions: readonly Direction[],
): BlockRegions {
  const labels = new Uint32Array(links.length);
  const startsInRow = new Uint32Array(height * depth);
  for (let start = 0; start < links.length; start += width) joinRuns(links, labels, start, start + width);
  for (const [direction, { dx, dy, dz }] of directions.entries()) {
    if (dy + dz === 0) continue;
    const step = (dz * height + dy) * width + dx;
    for (let z = 0; z < depth - dz; z++)
      for (let y = 0; y < height - dy; y++) {
        const start = (z * height + y) * width;
        joinAcross(links, labels, start + Math.max(0, -dx), start + width - Math.max(0, dx), direction, step);
      }
  }
  let count = 0;
  for (let row = 0; row < startsInRow.length; row++) {
    startsInRow[row] = numberRow(links, labels, row * width, (row + 1) * width, count) - count;
    count += startsInRow[row];
  }
  return { labels, count, startsInRow };
}
