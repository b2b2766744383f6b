// Cuts of an atom tree. Each is one pass over the merges, and gives a label for each atom.
import { find, labelSets, type Regions, singletons, unite } from '../graph/sets.js';
import type { AtomTree } from './tree.js';

/** By a count, or else by a level. */
export interface AtomCut {
  regions?: number;
  level?: number;
  minArea?: number;
  /** Whether 0 is a ground, which an object under `minArea` joins when it touches no other. */
  ground?: boolean;
}

export interface AtomRegions extends Regions {
  /** By label, in pixels. */
  areas: Float64Array;
  /** The fewest regions that any cut has. */
  parts: number;
}

/** Sets of atoms that know their areas. */
class Growing {
  readonly sets: Int32Array;
  private readonly areas: Float64Array;

  constructor(private readonly tree: AtomTree) {
    this.sets = singletons(tree.atoms + 1);
    this.areas = new Float64Array(tree.areas);
  }

  areaAround(atom: number): number {
    return this.areas[find(this.sets, atom)];
  }

  smallerSide(merge: number): number {
    return Math.min(this.areaAround(this.tree.first[merge]), this.areaAround(this.tree.second[merge]));
  }

  apply(merge: number): void {
    const a = find(this.sets, this.tree.first[merge]);
    const b = find(this.sets, this.tree.second[merge]);
    unite(this.sets, a, b);
    this.areas[Math.min(a, b)] = this.areas[a] + this.areas[b];
  }
}

/** Makes every merge up to the level, and the later ones of which a side is still too small. */
function growToLevel(tree: AtomTree, level: number, minArea: number): Growing {
  const regions = new Growing(tree);
  for (let m = 0; m < tree.level.length; m++)
    if (tree.level[m] <= level || (minArea > 1 && regions.smallerSide(m) < minArea)) regions.apply(m);
  return regions;
}

/** Leaves out the last merges that have `minArea` pixels on both sides, until there are `count` regions or no more. */
function growToCount(tree: AtomTree, count: number, minArea: number, ground: boolean): Growing {
  const merges = tree.level.length;
  const separable = new Uint8Array(merges).fill(1);
  let parts = tree.atoms - merges;
  if (minArea > 1) {
    const whole = new Growing(tree);
    for (let m = 0; m < merges; m++) {
      separable[m] = +(whole.smallerSide(m) >= minArea);
      whole.apply(m);
    }
    for (let atom = 1; ground && atom <= tree.atoms; atom++)
      if (whole.sets[atom] < 0 && whole.areaAround(atom) < minArea) parts--;
  }
  let firstUndone = merges;
  for (let missing = count - parts; missing > 0 && firstUndone > 0; ) missing -= separable[--firstUndone];
  const regions = new Growing(tree);
  for (let m = 0; m < merges; m++) if (m < firstUndone || !separable[m]) regions.apply(m);
  return regions;
}

/** `labels` is by atom. Regions are numbered in the order of their first atoms, and so of their first pixels. */
export function cutAtoms(tree: AtomTree, { regions, level = 0, minArea = 1, ground = false }: AtomCut): AtomRegions {
  const grown = regions === undefined ? growToLevel(tree, level, minArea) : growToCount(tree, regions, minArea, ground);
  const counted = new Uint8Array(tree.atoms + 1).fill(1, 1);
  for (let atom = 1; ground && atom <= tree.atoms; atom++) counted[atom] = +(grown.areaAround(atom) >= minArea);
  const { labels, count } = labelSets(grown.sets, counted);
  const areas = new Float64Array(count + 1);
  for (let atom = 1; atom <= tree.atoms; atom++) areas[labels[atom]] += tree.areas[atom];
  areas[0] = 0;
  return { labels, count, areas, parts: tree.atoms - tree.level.length };
}

/** The pixels that lie in an atom. */
export function coveredArea({ areas }: AtomTree): number {
  let sum = 0;
  for (let atom = 1; atom < areas.length; atom++) sum += areas[atom];
  return sum;
}

/** With no word from the user or the image: enough regions to keep what the eye picks out, and few enough to look through. */
export function usualCount(pixels: number): number {
  return Math.max(2, Math.round(Math.sqrt(pixels) / 4));
}
