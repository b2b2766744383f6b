import { type Forest, spanningForest } from '../graph/kruskal.js';
import { ListTopology } from '../graph/topology.js';

/**
 * A hierarchy over atoms: small connected regions that no cut by level, count or area divides. It is a spanning forest
 * of the atoms, in the order of merging.
 *
 *     ┌───┬───┐       first  = [1, 3, 2]     Merge m joins the region that holds atom first[m] by then with the one
 *     │ 1 │ 2 │       second = [2, 4, 4]     that holds second[m]. Those two atoms touch, so any subset of the merges
 *     ├───┼───┤       level  = [1, 2, 7]     gives connected regions. Where two regions touch in several places, the
 *     │ 3 │ 4 │                              merge names the atoms that are most alike.
 *     └───┴───┘
 */
export interface AtomTree extends AtomMerges {
  /** Atoms are numbered from 1, in the order of their first pixels. Pixels of 0 are masked, or are the ground. */
  atoms: number;
  /** By atom, in pixels. That of 0 is 0. */
  areas: Uint32Array;
}

export interface AtomMerges {
  first: Uint32Array;
  second: Uint32Array;
  /** Above 0, and never falling. */
  level: Float32Array | Float64Array;
  /** The cut to make when the user names none, where the image itself suggests one. */
  usual?: { level: number; minArea?: number };
}

/** The tree in the form that common ancestors and linkage matrices are made from. Its leaves are the atoms, and 0. */
export function atomForest({ atoms, first, second, level }: AtomTree): Forest {
  return spanningForest(new ListTopology(atoms + 1, first, second), level);
}
