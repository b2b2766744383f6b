// A cut into a given number of regions: which merges to undo.
import type { Forest } from '../graph/kruskal.js';
import { labelSetsFromZero, type Regions, singletons, unite } from '../graph/sets.js';
import type { Levels } from '../raster/samples.js';
import { releaseWhole } from '../release.js';

/** Merges of atoms, in order. Leaf 0 is the masked pixels, and is in no merge. */
export interface Dendrogram {
  leaves: number;
  /** By merge, two atoms that touch, one on each side. */
  first: Int32Array;
  second: Int32Array;
  level: Levels;
  /** By merge, the area of its smaller side. */
  smaller: Int32Array;
}

/** `areas` is by leaf. */
export function dendrogramOf(forest: Forest, areas: Int32Array): Dendrogram {
  const { graph, leaves, merges, edge, left, right, level } = forest;
  const [first, second, smaller] = [new Int32Array(merges), new Int32Array(merges), new Int32Array(merges)];
  for (let m = 0; m < merges; m++) {
    first[m] = graph.source(edge[m]);
    second[m] = graph.target(edge[m]);
  }
  const area = new Int32Array(leaves + merges);
  area.set(areas);
  for (let m = 0; m < merges; m++) {
    const a = area[left[m]];
    const b = area[right[m]];
    area[leaves + m] = a + b;
    smaller[m] = a ^ ((a ^ b) & ((b - a) >> 31));
  }
  releaseWhole(area);
  return { leaves, first, second, level, smaller };
}

export interface Undone {
  /** By merge, 1 if it is undone. */
  undone: Uint8Array;
  /** How many parts the mask leaves. */
  parts: number;
  /** How many more regions were asked for. */
  missing: number;
}

/**
 * Undoes the last merges, until there are `regions` regions. A merge with a side under `minArea` pixels stays, and so
 * does one at level 0. There may be more regions than asked for, if the mask leaves more parts, or fewer.
 */
export function undoLast({ leaves, level, smaller }: Dendrogram, regions: number, minArea: number): Undone {
  const undone = new Uint8Array(level.length);
  const parts = leaves - 1 - level.length;
  let missing = Math.max(0, regions - parts);
  for (let m = level.length - 1; m >= 0 && missing > 0 && level[m] > 0; m--)
    if (smaller[m] >= minArea) {
      undone[m] = 1;
      missing--;
    }
  return { undone, parts, missing };
}

/** With no least area: whether some merges of one level are undone and others not, so that their order matters. */
export function splitsLevel({ level }: Dendrogram, { undone }: Undone): boolean {
  const first = undone.indexOf(1);
  return first > 0 && level[first - 1] === level[first];
}

/** The region of each leaf, in no particular order. */
export function regionsWithout({ leaves, first, second }: Dendrogram, undone: Uint8Array): Regions {
  const sets = singletons(leaves);
  for (let m = 0; m < undone.length; m++) if (!undone[m]) unite(sets, first[m], second[m]);
  return labelSetsFromZero(sets);
}
