// Seeded cuts of an atom tree.
import type { AtomTree } from '../atoms/tree.js';
import { find, singletons, unite } from '../graph/sets.js';

/**
 * The minimum spanning forest rooted in the marked atoms: a merge is undone if both its sides hold a marker. `markers`
 * has a number from 1 for each marked atom and 0 for the others. The outcome gives each atom the number of its marker, and
 * the parts that no marker reaches get the numbers from `firstFree` on. `count` is the highest number then.
 */
export function growMarkers(
  tree: AtomTree,
  markers: Uint32Array,
  firstFree: number,
): { labels: Uint32Array; count: number } {
  const sets = singletons(tree.atoms + 1);
  const labels = markers.slice();
  for (let m = 0; m < tree.level.length; m++) {
    const a = find(sets, tree.first[m]);
    const b = find(sets, tree.second[m]);
    if (labels[a] !== 0 && labels[b] !== 0) continue;
    unite(sets, a, b);
    labels[Math.min(a, b)] = labels[a] || labels[b];
  }
  // A root comes before the rest of its set.
  let count = firstFree - 1;
  for (let atom = 1; atom <= tree.atoms; atom++) labels[atom] = labels[find(sets, atom)] || ++count;
  labels[0] = 0;
  return { labels, count };
}

/** Regions that join when one of them is too small. */
export class SmallRegions {
  private readonly sets: Int32Array;

  /** `areas` is by region, and is kept up to date at the lowest number of each set. */
  constructor(
    readonly areas: Float64Array,
    private readonly minArea: number,
  ) {
    this.sets = singletons(areas.length);
  }

  /** Called for the edges in their order, so that a small region leaves by its weakest. */
  meet(first: number, second: number): void {
    const { sets, areas } = this;
    const a = find(sets, first);
    const b = find(sets, second);
    if (a === b || Math.min(areas[a], areas[b]) >= this.minArea) return;
    unite(sets, a, b);
    areas[Math.min(a, b)] = areas[a] + areas[b];
  }

  ownerOf(region: number): number {
    return find(this.sets, region);
  }
}
