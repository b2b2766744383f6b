// An atom tree laid out for many cuts in a row. Its merges link the atoms into a forest, and the atoms are listed in
// that forest's preorder. An atom's parent then comes before it, and all that hangs from it follows it at once:
//
//     1 ─ 2 ─ 4        place    1  2  3  4       A cut marks the places where regions start, and every other place is
//         │            atom     2  1  3  4       in its parent's region. So one pass from left to right gives all
//         3            parent   0  1  1  1       regions, with no sets to unite.
//                      size     4  1  1  1
import type { AtomTree } from './tree.js';
import { type AtomCut, firstUndone, LARGEST_AREA, type Sides, sidesOf } from './undone.js';

/** Place 0 is that of atom 0, which is in no region. */
export interface RootedTree {
  tree: AtomTree;
  sides: Sides;
  placeOf: Uint32Array;
  /** The rest are by place. A root's parent is 0. */
  parent: Uint32Array;
  /** How many atoms hang from it, with itself. */
  size: Uint32Array;
  /** The merge that links it to its parent. That of a root is `NO_MERGE`. */
  merge: Uint32Array;
  /** The smaller side of that merge. That of a root is its whole part. */
  side: Uint32Array;
}

export const NO_MERGE = 2 ** 32 - 1;

/** Takes leaves off the forest until only roots are left. Gives the atoms in that order, and the last link of each. */
function peel({ atoms, first, second }: AtomTree): { order: Uint32Array; link: Uint32Array } {
  const degree = new Uint32Array(atoms + 1);
  // The exclusive or of an atom's merges is the merge itself once only one is left.
  const link = new Uint32Array(atoms + 1);
  for (let m = 0; m < first.length; m++) {
    degree[first[m]]++;
    degree[second[m]]++;
    link[first[m]] ^= m;
    link[second[m]] ^= m;
  }
  const order = new Uint32Array(first.length);
  let count = 0;
  for (let start = 1; start <= atoms; start++)
    for (let leaf = start; leaf <= start && degree[leaf] === 1; ) {
      const m = link[leaf];
      order[count++] = leaf;
      degree[leaf] = 0;
      leaf ^= first[m] ^ second[m];
      degree[leaf]--;
      link[leaf] ^= m;
    }
  return { order: order.subarray(0, count), link };
}

/** O(atoms), and about as long as three plain cuts. */
export function rootTree(tree: AtomTree): RootedTree {
  const { atoms, first, second } = tree;
  const sides = sidesOf(tree);
  const { order, link } = peel(tree);
  const above = (atom: number): number => first[link[atom]] ^ second[link[atom]] ^ atom;
  const below = new Uint32Array(atoms + 1).fill(1);
  const area = tree.areas.slice();
  // At first this holds each atom's distance from its parent's place, and 0 for a root.
  const placeOf = new Uint32Array(atoms + 1);
  for (let at = 0; at < order.length; at++) {
    const atom = order[at];
    const next = above(atom);
    placeOf[atom] = below[next];
    below[next] += below[atom];
    area[next] = Math.min(area[next] + area[atom], LARGEST_AREA);
  }

  const [parent, size, merge, side] = Array.from({ length: 4 }, () => new Uint32Array(atoms + 1));
  for (let atom = 1, place = 1; atom <= atoms; atom++) {
    if (placeOf[atom] > 0) continue;
    placeOf[atom] = place;
    size[place] = below[atom];
    merge[place] = NO_MERGE;
    side[place] = area[atom];
    place += below[atom];
  }
  for (let at = order.length - 1; at >= 0; at--) {
    const atom = order[at];
    const parentPlace = placeOf[above(atom)];
    placeOf[atom] += parentPlace;
    const place = placeOf[atom];
    parent[place] = parentPlace;
    size[place] = below[atom];
    merge[place] = link[atom];
    side[place] = sides.smaller[link[atom]];
  }
  return { tree, sides, placeOf, parent, size, merge, side };
}

/** By place, 1 where a region of the cut starts. */
export function regionStarts({ tree, sides, merge, side, size }: RootedTree, cut: AtomCut): Uint8Array {
  const { minArea = 1, ground } = cut;
  const first = firstUndone(tree, cut, sides);
  const starts = new Uint8Array(merge.length);
  for (let place = 1; place < starts.length; place++)
    starts[place] = Number(merge[place] >= first) & Number(side[place] >= minArea);
  // With no ground to join, a part is a region however small it is.
  for (let root = 1; !ground && root < starts.length; root += size[root]) starts[root] = 1;
  return starts;
}

/** Fills `regions` with the place where each place's region starts, or 0 for none, and gives their number. */
export function followStarts({ parent }: RootedTree, starts: Uint8Array, regions: Uint32Array): number {
  let count = 0;
  for (let place = 1; place < starts.length; place++) {
    regions[place] = starts[place] ? place : regions[parent[place]];
    count += starts[place];
  }
  return count;
}
