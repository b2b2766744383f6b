// Which merges a cut of an atom tree leaves out. The rule is the same for a count and for a level: all from some merge
// on, except those that have a side under the least area.
import { find, singletons, unite } from '../graph/sets.js';
import { storedLimit } from '../raster/samples.js';
import type { AtomTree } from './tree.js';

/** By a count, or else by a level. */
export interface AtomCut {
  regions?: number;
  level?: number;
  minArea?: number;
  /** Whether 0 is a ground, which an object under `minArea` joins when it touches no other. */
  ground?: boolean;
}

/** The areas that a least area is compared with. They are the same for every cut. */
export interface Sides {
  /** By merge, the area of its smaller side, up to `LARGEST_AREA`. */
  smaller: Uint32Array;
  /** The area of each part that no merge joins to another. */
  parts: Float64Array;
}

export const LARGEST_AREA = 2 ** 32 - 1;

export function sidesOf({ atoms, areas, first, second }: AtomTree): Sides {
  const sets = singletons(atoms + 1);
  const grown = new Float64Array(areas);
  const smaller = new Uint32Array(first.length);
  for (let m = 0; m < smaller.length; m++) {
    const a = find(sets, first[m]);
    const b = find(sets, second[m]);
    smaller[m] = Math.min(grown[a], grown[b], LARGEST_AREA);
    unite(sets, a, b);
    grown[Math.min(a, b)] = grown[a] + grown[b];
  }
  let parts = 0;
  for (let atom = 1; atom <= atoms; atom++) if (sets[atom] < 0) grown[parts++] = grown[atom];
  return { smaller, parts: grown.slice(0, parts) };
}

/** The fewest regions that a cut can have. `sides` is needed only with a least area. */
export function fewestRegions(tree: AtomTree, { minArea = 1, ground }: AtomCut, sides?: Sides): number {
  if (!ground || !sides) return tree.atoms - tree.level.length;
  let large = 0;
  for (const area of sides.parts) large += Number(area >= minArea);
  return large;
}

/** The merge from which the cut leaves them out. `sides` is needed only with a least area. */
export function firstUndone(tree: AtomTree, cut: AtomCut, sides?: Sides): number {
  const { regions, level = 0, minArea = 1 } = cut;
  let first = tree.level.length;
  if (regions === undefined) while (first > 0 && tree.level[first - 1] > level) first--;
  else
    for (let missing = regions - fewestRegions(tree, cut, sides); missing > 0 && first > 0; first--)
      missing -= Number(!sides || sides.smaller[first - 1] >= minArea);
  return first;
}

/** The pixels that lie in an atom. */
export function coveredArea({ areas }: AtomTree): number {
  let sum = 0;
  for (let atom = 1; atom < areas.length; atom++) sum += areas[atom];
  return sum;
}

/** The default count: enough regions to keep what the eye picks out, and few enough to look through. */
function usualCount(pixels: number): number {
  return Math.max(2, Math.round(Math.sqrt(pixels) / 4));
}

/**
 * What a request means for one tree. With no count, size or level, that is the tree's usual cut. Its least area, which
 * keeps debris out, is the default of every cut.
 */
export function atomCutOf(tree: AtomTree, request: AtomCut & { size?: number }, ground: boolean): AtomCut {
  const { regions, size, level, minArea = tree.usual?.minArea } = request;
  if (size !== undefined) return { regions: Math.max(1, Math.round(coveredArea(tree) / size)), minArea, ground };
  if (regions !== undefined) return { regions, minArea, ground };
  if (level !== undefined)
    return { level: storedLimit(level, tree.level instanceof Float32Array ? 'f32' : 'f64'), minArea, ground };
  if (!tree.usual) return { regions: usualCount(coveredArea(tree)), minArea, ground };
  return { level: tree.usual.level, minArea, ground };
}
