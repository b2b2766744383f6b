// Puts the blocks of a frame together as they arrive, in any order.
import type { Shape } from '../../core/raster/box.js';
import type { Pieces } from './block.js';
import { blockCounts, type Geometry } from './geometry.js';
import { joinFaces, type Seam } from './seams.js';

export interface Assembly {
  /** What a step along each axis adds to the number of a block. */
  steps: number[];
  geometry: Geometry;
  /** A face is kept only until the block beyond it arrives. */
  blocks: Omit<Pieces, 'summary'>[];
  /** By 3 × the near block + axis. */
  seams: Map<number, Seam & { near: number; far: number }>;
}

export function beginAssembly(image: Shape, geometry: Geometry): Assembly {
  const [across, down] = blockCounts(image, geometry);
  return { steps: [1, across, across * down], geometry, blocks: [], seams: new Map() };
}

export function addBlock(
  { steps, geometry, blocks, seams }: Assembly,
  index: number,
  { count, borders, faces }: Omit<Pieces, 'summary'>,
): void {
  blocks[index] = { count, borders, faces };
  for (const [axis, step] of steps.entries())
    for (const near of [index - step, index]) {
      const far = near + step;
      const [nearFace, farFace] = [blocks[near]?.faces[2 * axis + 1], blocks[far]?.faces[2 * axis]];
      if (!nearFace || !farFace) continue;
      seams.set(3 * near + axis, { near, far, ...joinFaces(nearFace, farFace, geometry.weights[axis]) });
      blocks[near].faces[2 * axis + 1] = undefined;
      blocks[far].faces[2 * axis] = undefined;
    }
}

export interface Numbering {
  atoms: number;
  /** By block, the atom of each piece. Both count from 1, and piece 0 has atom 0. */
  atomsOf: Uint32Array[];
}

/** Numbers the atoms in the order of their first pieces. */
export function numberAtoms({ blocks, seams }: Assembly): Numbering {
  const starts = [0];
  for (const { count } of blocks) starts.push(starts[starts.length - 1] + count + 1);
  const parents = new Uint32Array(starts[blocks.length]);
  for (let piece = 0; piece < parents.length; piece++) parents[piece] = piece;
  const rootOf = (start: number): number => {
    let piece = start;
    for (; parents[piece] !== piece; piece = parents[piece]) parents[piece] = parents[parents[piece]];
    return piece;
  };
  for (const { near, far, joins } of seams.values())
    for (let at = 0; at < joins.length; at += 2) {
      const [a, b] = [rootOf(starts[near] + joins[at]), rootOf(starts[far] + joins[at + 1])];
      parents[Math.max(a, b)] = Math.min(a, b);
    }
  // A parent comes before its child, so it has been replaced by its atom when the child asks.
  let atoms = 0;
  const atomsOf = blocks.map((_, block) => {
    parents[starts[block]] = 0;
    for (let piece = starts[block] + 1; piece < starts[block + 1]; piece++)
      parents[piece] = parents[piece] === piece ? ++atoms : parents[parents[piece]];
    return parents.subarray(starts[block], starts[block + 1]);
  });
  return { atoms, atomsOf };
}
