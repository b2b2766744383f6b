// The contours of a frame as a map of the corners of its pixels. Corner (x, y) is the top-left one of pixel (x, y), and
// has a bit for each way in which a contour leaves it. The image's border is a contour too.
//
//            8 north
//      4 west  +  1 east         The map takes four bits a corner. It is stored in square chunks, each with the
//            2 south             corners on all four of its sides.
import type { Box, Shape } from '../raster/box.js';
import type { Window } from '../raster/window.js';
import { loadCell } from './cell.js';
import { topRecords } from './tops.js';

const SIDE_BITS = 8;
const SIDE = 2 ** SIDE_BITS;
export const CORNER_CHUNK: Shape = { width: SIDE, height: SIDE, depth: 1 };

/** By heading: east, south, west, north. Adding 1 to a heading turns right, as the image is seen. */
export const STEP_X = Int8Array.of(1, 0, -1, 0);
export const STEP_Y = Int8Array.of(0, 1, 0, -1);
/** The ways of a corner at which four contours meet. */
export const CROSSING = 15;

/** Whether a contour turns or branches at a corner with these ways. */
export function isVertex(ways: number): boolean {
  return ways !== 0 && ways !== 5 && ways !== 10;
}

/** Whether three or four contours meet there. */
export function isJunction(ways: number): boolean {
  const second = ways & (ways - 1);
  return (second & (second - 1)) !== 0;
}

function rowBytes({ width }: Shape): number {
  return 8 * Math.ceil((Math.min(width, SIDE) + 1) / 16);
}

export function chunkBytes(image: Shape): number {
  return rowBytes(image) * (Math.min(image.height, SIDE) + 1);
}

export function cornerBytes(image: Shape): number {
  return Math.ceil(image.width / SIDE) * Math.ceil(image.height / SIDE) * chunkBytes(image);
}

/** Of the chunk whose first corner is (x, y). */
export function chunkOffset(image: Shape, x: number, y: number): number {
  return ((y / SIDE) * Math.ceil(image.width / SIDE) + x / SIDE) * chunkBytes(image);
}

/** One chunk of the map, and the records of its tops. Both last until this thread's next cell. */
export function outlineChunk(
  image: Shape,
  labels: Window<Uint32Array>,
  chunk: Box,
): { corners: Uint8Array; tops: Float64Array } {
  const kernel = loadCell(labels, chunk, 1);
  const map = kernel.reserve(chunkBytes(image));
  kernel.mapCorners(map, rowBytes(image));
  const tops = topRecords(kernel, chunk, image);
  return { corners: new Uint8Array(kernel.memory.buffer, map, chunkBytes(image)), tops };
}

/** The chunks that a reader keeps: three rows of them, since regions come in raster order. */
export function keptChunks({ width }: Shape): number {
  return Math.min(1024, 3 * Math.ceil(width / SIDE) + 64);
}

/** Reads the map wherever it lies. */
export class CornerMap {
  private readonly kept = new Map<number, Uint8Array>();
  private readonly rowBytes: number;
  /** The chunk that was read last, its first corner, and how many more it has along each axis. */
  private chunk: Uint8Array = new Uint8Array();
  private left = 0;
  private top = 0;
  private across = -1;
  private down = -1;

  constructor(
    readonly image: Shape,
    private readonly read: (start: number, length: number) => Uint8Array,
  ) {
    this.rowBytes = rowBytes(image);
  }

  waysAt(x: number, y: number): number {
    if (x < this.left || y < this.top || x > this.left + this.across || y > this.top + this.down) this.moveTo(x, y);
    const column = x - this.left;
    return (this.chunk[(y - this.top) * this.rowBytes + (column >> 1)] >> ((column & 1) << 2)) & 15;
  }

  private moveTo(x: number, y: number): void {
    const { image, kept } = this;
    this.left = (Math.min(x, image.width - 1) >> SIDE_BITS) << SIDE_BITS;
    this.top = (Math.min(y, image.height - 1) >> SIDE_BITS) << SIDE_BITS;
    this.across = Math.min(SIDE, image.width - this.left);
    this.down = Math.min(SIDE, image.height - this.top);
    const offset = chunkOffset(image, this.left, this.top);
    const known = kept.get(offset);
    this.chunk = known ?? this.read(offset, chunkBytes(image));
    if (known) return;
    if (kept.size === keptChunks(image)) kept.delete(kept.keys().next().value as number);
    kept.set(offset, this.chunk);
  }
}
