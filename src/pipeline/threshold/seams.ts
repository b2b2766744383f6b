// Where blocks meet. A region of a block that may go on in another is a port. A link that leaves its block is an exit,
// and the pixel it leads to is an entry. Entries lie on the blocks' faces, and have one numbering for the whole frame.

import { type Box, pixelCount, type Shape } from '../../core/raster/box.js';
import type { Direction } from '../../core/raster/grid.js';
import { release } from '../../runtime/transfer.js';
import type { BlockRegions } from './links.js';

export interface Blocks {
  image: Shape;
  block: Shape;
  directions: readonly Direction[];
}

/** All that the other blocks need to know of one. */
export interface Summary {
  startsInRow: Uint32Array;
  /** The labels of the ports in the block, ascending. */
  ports: Uint32Array;
  /** Pairs: the number of an entry, and the place in `ports` of the region at this block's end. */
  entries: Uint32Array;
  exits: Uint32Array;
}

/** The number of blocks along each axis. */
export function blockCounts({ image, block }: Blocks): Shape {
  const along = (side: keyof Shape): number => Math.ceil(image[side] / block[side]);
  return { width: along('width'), height: along('height'), depth: along('depth') };
}

/**
 * The numbers that the entries take, and for each axis the first of them. A cut across x has two sides, since a
 * down-left link crosses it backwards.
 */
export function entryRanges(blocks: Blocks): { y: number; z: number; end: number; xSides: number } {
  const { image, directions } = blocks;
  const counts = blockCounts(blocks);
  const area = (side: keyof Shape): number => ((counts[side] - 1) * pixelCount(image)) / image[side];
  const xSides = directions.some(({ dx }) => dx < 0) ? 2 : 1;
  const y = xSides * area('width');
  const z = y + area('height');
  return { y, z, end: z + area('depth'), xSides };
}

/** Numbers the pixel (x, y, z) of the image as an entry, or gives −1 if it is none. */
function entryNumbering(blocks: Blocks): (x: number, y: number, z: number) => number {
  const { width, height, depth } = blocks.image;
  const { block } = blocks;
  const first = entryRanges(blocks);
  return (x, y, z) => {
    const onCut = (cut: number, side: number): number => (((cut - 1) * first.xSides + side) * depth + z) * height + y;
    if (x > 0 && x % block.width === 0) return onCut(x / block.width, 0);
    if (first.xSides > 1 && x + 1 < width && (x + 1) % block.width === 0) return onCut((x + 1) / block.width, 1);
    if (y > 0 && y % block.height === 0) return first.y + ((y / block.height - 1) * depth + z) * width + x;
    if (z > 0 && z % block.depth === 0) return first.z + ((z / block.depth - 1) * height + y) * width + x;
    return -1;
  };
}

/** Visits the pixels on the faces of a block, with their place in the image and their index in the block. */
function forEachFacePixel(box: Box, image: Shape, visit: (x: number, y: number, z: number, at: number) => void): void {
  const { width, height, depth } = box;
  for (let z = 0; z < depth; z++)
    for (let y = 0; y < height; y++) {
      const wholeRow = y === 0 || y === height - 1 || (depth < image.depth && (z === 0 || z === depth - 1));
      const step = wholeRow ? 1 : Math.max(1, width - 1);
      for (let x = 0; x < width; x += step) visit(box.x + x, box.y + y, box.z + z, (z * height + y) * width + x);
    }
}

export function summarise(blocks: Blocks, box: Box, links: Uint8Array, regions: BlockRegions): Summary {
  const { image, directions } = blocks;
  const entryAt = entryNumbering(blocks);
  const entries: number[] = [];
  const exits: number[] = [];
  const portOf = new Uint32Array(regions.count + 1);
  forEachFacePixel(box, image, (x, y, z, at) => {
    const label = regions.labels[at];
    if (label === 0) return;
    const note = (list: number[], entry: number): void => {
      list.push(entry, label);
      portOf[label] = 1;
    };
    const entry = entryAt(x, y, z);
    if (entry >= 0) note(entries, entry);
    for (let direction = 0; direction < directions.length; direction++) {
      if (((links[at] >> direction) & 1) === 0) continue;
      const { dx, dy, dz } = directions[direction];
      const [toX, toY, toZ] = [x + dx, y + dy, z + dz];
      const leaves =
        toX < box.x || toX === box.x + box.width || toY === box.y + box.height || toZ === box.z + box.depth;
      if (leaves && toX >= 0 && toX < image.width && toY < image.height && toZ < image.depth)
        note(exits, entryAt(toX, toY, toZ));
    }
  });
  const ports: number[] = [];
  for (let label = 1; label < portOf.length; label++) if (portOf[label]) portOf[label] = ports.push(label) - 1;
  const withPorts = (list: number[]): Uint32Array => {
    const pairs = new Uint32Array(list);
    for (let at = 1; at < pairs.length; at += 2) pairs[at] = portOf[pairs[at]];
    return pairs;
  };
  const summary = {
    startsInRow: regions.startsInRow,
    ports: new Uint32Array(ports),
    entries: withPorts(entries),
    exits: withPorts(exits),
  };
  release(portOf);
  return summary;
}
