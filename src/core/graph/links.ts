// The links of a pixel are a byte, with a bit for each direction in which it has an edge.
import type { Shape } from '../raster/box.js';
import type { Direction } from '../raster/grid.js';

export type Offset = Omit<Direction, 'name'>;

/** How far a neighbour is in raster order. */
export function stepOf({ width, height }: Shape, { dx, dy, dz }: Offset): number {
  return (dz * height + dy) * width + dx;
}

/** By place along an axis, the directions that do not leave the image. */
function within(directions: readonly Offset[], axis: keyof Offset, length: number): (at: number) => number {
  const setOf = (sign: number): number =>
    directions.reduce((set, offset, d) => set | (+(offset[axis] === sign) << d), 0);
  const [all, backward, forward] = [(1 << directions.length) - 1, setOf(-1), setOf(1)];
  return (at) => all & ~(at > 0 ? 0 : backward) & ~(at + 1 < length ? 0 : forward);
}

/** Gives a function that fills `links` for the pixels from `start` on. */
export function linker(
  shape: Shape,
  directions: readonly Offset[],
  mask?: Uint8Array,
): (start: number, links: Uint8Array) => void {
  const { width, height, depth } = shape;
  const steps = Int32Array.from(directions, (offset) => stepOf(shape, offset));
  const [atX, atY, atZ] = [
    within(directions, 'dx', width),
    within(directions, 'dy', height),
    within(directions, 'dz', depth),
  ];
  return (start, links) => {
    for (let row = Math.floor(start / width), at = row * width - start; at < links.length; row++, at += width) {
      links.fill(atY(row % height) & atZ(Math.floor(row / height)), Math.max(0, at), at + width);
      if (at >= 0) links[at] &= atX(0);
      if (at + width <= links.length) links[at + width - 1] &= atX(width - 1);
    }
    if (!mask) return;
    dropMasked(links, 0xff, mask, start);
    for (let d = 0; d < steps.length; d++) dropMasked(links, 1 << d, mask, start + steps[d]);
  };
}

/** Clears `bits` for each pixel that has a 0 in `mask`, which starts at `from` for the first of them. */
function dropMasked(links: Uint8Array, bits: number, mask: Uint8Array, from: number): void {
  const end = Math.min(links.length, mask.length - from);
  for (let i = Math.max(0, 0 - from); i < end; i++) if (mask[from + i] === 0) links[i] &= ~bits;
}
