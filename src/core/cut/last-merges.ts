// A cut into a given number of regions: which merges to undo. The leaves are atoms, and leaf 0 is the masked pixels.
import type { Forest } from '../graph/kruskal.js';
import { labelSetsFromZero, type Regions, singletons, unite } from '../graph/sets.js';
import { releaseWhole } from '../release.js';

interface Undone {
  /** By merge, 1 if it is undone. */
  undone: Uint8Array;
  /** How many parts the mask leaves. */
  parts: number;
  /** How many more regions were asked for. */
  missing: number;
}

/** By node, from those of the leaves. */
function nodeAreas({ leaves, merges, left, right }: Forest, areas: Int32Array): Int32Array {
  const area = new Int32Array(leaves + merges);
  area.set(areas);
  for (let m = 0; m < merges; m++) area[leaves + m] = area[left[m]] + area[right[m]];
  return area;
}

/**
 * Undoes the last merges, until there are `regions` regions. A merge with a side under `minArea` pixels stays, and so
 * does one at level 0. There may be more regions than asked for, if the mask leaves more parts, or fewer.
 */
export function undoLast(forest: Forest, areas: Int32Array, regions: number, minArea: number): Undone {
  const { leaves, merges, left, right, level } = forest;
  const area = minArea > 1 ? nodeAreas(forest, areas) : undefined;
  const undone = new Uint8Array(merges);
  const parts = leaves - 1 - merges;
  let missing = Math.max(0, regions - parts);
  for (let m = merges - 1; m >= 0 && missing > 0 && level[m] > 0; m--)
    if (!area || (area[left[m]] >= minArea && area[right[m]] >= minArea)) {
      undone[m] = 1;
      missing--;
    }
  releaseWhole(area);
  return { undone, parts, missing };
}

/** With no least area: whether some merges of one level are undone and others not, so that their order matters. */
export function splitsLevel({ level }: Forest, undone: Uint8Array): boolean {
  const first = undone.indexOf(1);
  return first > 0 && level[first - 1] === level[first];
}

/** The region of each leaf, in no particular order. */
export function regionsWithout({ graph, leaves, merges, edge }: Forest, undone: Uint8Array): Regions {
  // In the order of the edges the sets stay in the cache, which they do not in the order of levels.
  const kept = new Uint8Array(graph.slots);
  for (let m = 0; m < merges; m++) kept[edge[m]] = 1 - undone[m];
  const sets = singletons(leaves);
  graph.forEachEdge((slot, x, y) => {
    if (kept[slot]) unite(sets, x, y);
  });
  return labelSetsFromZero(sets);
}
