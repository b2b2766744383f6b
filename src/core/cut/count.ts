// A cut into a given number of regions: which edges of the spanning forest to leave out.
import { type Forest, mergeAreas } from '../graph/kruskal.js';
import { find, labelSets, type Regions, singletons, unite } from '../graph/sets.js';

/** The sets of pixels that the forest still joins without the merges marked in `undone`, as `unite` would make them. */
export function setsWithout({ graph, leaves, merges, edge }: Forest, undone: Uint8Array): Int32Array {
  // In raster order the sets stay in the cache, which they do not in the order of levels.
  const kept = new Uint8Array(graph.slots);
  for (let m = 0; m < merges; m++) kept[edge[m]] = 1 - undone[m];
  const sets = singletons(leaves);
  graph.forEachEdge((slot, x, y) => {
    if (kept[slot]) unite(sets, x, y);
  });
  return sets;
}

/** How many parts the mask leaves. */
export function countParts({ graph: { mask }, leaves, merges }: Forest): number {
  let valid = leaves;
  if (mask) for (let pixel = 0; pixel < leaves; pixel++) if (mask[pixel] === 0) valid--;
  return valid - merges;
}

/**
 * Undoes the last merges, until there are `regions` regions. A merge with a side under `minArea` pixels stays, and so
 * does one at level 0. There may be more regions than asked for, if the mask leaves more parts, or fewer.
 */
export function cutToCount(forest: Forest, regions: number, minArea: number): Regions {
  const { leaves, merges, left, right, level } = forest;
  const area = minArea > 1 ? mergeAreas(forest) : undefined;
  const isLarge = (node: number): boolean => !area || (node >= leaves && area[node - leaves] >= minArea);
  const undone = new Uint8Array(merges);
  let missing = regions - countParts(forest);
  const undoLast = (allowed: (m: number) => boolean): void => {
    for (let m = merges - 1; m >= 0 && missing > 0 && level[m] > 0; m--)
      if (allowed(m)) {
        undone[m] = 1;
        missing--;
      }
  };
  undoLast((m) => isLarge(left[m]) && isLarge(right[m]));
  if (missing > 0 && minArea > 1) {
    const spare = spareEdges(forest, undone, minArea);
    undoLast((m) => spare[m] === 1);
  }
  return labelSets(setsWithout(forest, undone), forest.graph.mask);
}

/**
 * A region that grew by small steps has no merge of two large sides, however large it is. Yet its spanning tree may
 * fall into pieces of `minArea`. This marks as many such edges as there can be, by
 * a greedy rule: going in from the leaves, a branch is cut off as soon as it, and what it leaves, are large enough.
 */
function spareEdges(forest: Forest, undone: Uint8Array, minArea: number): Uint8Array {
  const { graph, leaves, merges, edge, level } = forest;
  const sets = setsWithout(forest, undone);
  const uncut = new Uint32Array(leaves);
  for (let pixel = 0; pixel < leaves; pixel++) uncut[find(sets, pixel)]++;
  // The XOR of a pixel's remaining merges is, once it is a leaf, the only one.
  const degree = new Uint8Array(leaves);
  const remaining = new Int32Array(leaves);
  const link = (pixel: number, m: number, change: number): void => {
    degree[pixel] += change;
    remaining[pixel] ^= m;
  };
  for (let m = 0; m < merges; m++) {
    if (undone[m]) continue;
    link(graph.source(edge[m]), m, 1);
    link(graph.target(edge[m]), m, 1);
  }

  const branch = new Uint32Array(leaves).fill(1);
  const spare = new Uint8Array(merges);
  for (let start = 0; start < leaves; start++)
    for (let leaf = start; degree[leaf] === 1; ) {
      const m = remaining[leaf];
      const inner = graph.source(edge[m]) ^ graph.target(edge[m]) ^ leaf;
      const region = find(sets, leaf);
      if (level[m] > 0 && branch[leaf] >= minArea && uncut[region] - branch[leaf] >= minArea) {
        spare[m] = 1;
        uncut[region] -= branch[leaf];
      } else branch[inner] += branch[leaf];
      link(leaf, m, -1);
      link(inner, m, -1);
      leaf = inner;
    }
  return spare;
}
