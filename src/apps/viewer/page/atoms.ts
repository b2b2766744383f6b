// Cuts of the atoms in the page itself, fast enough to follow a slider. The rules are those of `ultrashed cut`.
import { type AtomEdit, applyEdits } from '../../../core/atoms/edits.js';
import { followStarts, type RootedTree, regionStarts, rootTree } from '../../../core/atoms/rooted.js';
import { atomCutOf, coveredArea, fewestRegions, firstUndone } from '../../../core/atoms/undone.js';
import { viewSamples } from '../../../core/raster/samples.js';
import { ask } from './api.js';
import type { TreeHeader, Where } from './protocol.js';
import { tidyLevel } from './tidy-level.js';

interface AtomTreeInPage extends RootedTree {
  /** Room for a cut, which each new one takes over. */
  regions: Uint32Array;
  covered: number;
}

export interface AtomCutInPage {
  tree: AtomTreeInPage;
  count: number;
  /** The fewest regions that this least area allows. */
  fewest: number;
  minArea: number;
  /** A level that gives the same regions before any edits, ties aside. */
  level: number;
  changes(edit: AtomEdit): boolean;
}

export async function fetchTree(url: string): Promise<AtomTreeInPage> {
  const response = await ask(url);
  const { atoms, merges, type, usual }: TreeHeader = JSON.parse(response.headers.get('Tree') ?? '');
  const buffer = await response.arrayBuffer();
  const level = viewSamples(type, buffer, 0, merges);
  const words = new Uint32Array(buffer, level.byteLength);
  const [areas, first, second] = [
    words.subarray(0, atoms + 1),
    words.subarray(atoms + 1, atoms + 1 + merges),
    words.subarray(atoms + 1 + merges),
  ];
  const tree = { atoms, areas, first, second, level, usual };
  return { ...rootTree(tree), regions: new Uint32Array(atoms + 1), covered: coveredArea(tree) };
}

/** Afterwards the region of an atom is `regions[placeOf[atom]]`, a number that stays while the region does. */
export function cutInPage(rooted: AtomTreeInPage, where: Where, edits: AtomEdit[], ground: boolean): AtomCutInPage {
  const { tree, sides, regions } = rooted;
  const cut = atomCutOf(tree, where, ground);
  const { minArea = 1 } = cut;
  const starts = regionStarts(rooted, cut);
  applyEdits(rooted, starts, edits, minArea);
  const first = firstUndone(tree, cut, sides);
  const [below = 0, above = Number.POSITIVE_INFINITY] = [tree.level[first - 1], tree.level[first]];
  return {
    tree: rooted,
    count: followStarts(rooted, starts, regions),
    fewest: fewestRegions(tree, cut, sides),
    minArea,
    level: tidyLevel(below, above, tree.level instanceof Float32Array ? 'f32' : 'f64'),
    changes: (edit) => applyEdits(rooted, starts.slice(), [edit], minArea) === 0,
  };
}

/** From the means of the atoms to those of the regions, by the number that `cutInPage` gives each. */
export function regionMeans({ tree, placeOf, regions }: AtomTreeInPage, ofAtoms: Float32Array): Float32Array {
  const bands = ofAtoms.length / placeOf.length;
  const [means, areas] = [new Float32Array(ofAtoms.length), new Float64Array(placeOf.length)];
  for (let atom = 1; atom < placeOf.length; atom++) {
    const region = regions[placeOf[atom]];
    if (Number.isNaN(ofAtoms[atom * bands])) continue;
    areas[region] += tree.areas[atom];
    const share = tree.areas[atom] / areas[region];
    for (let band = 0; band < bands; band++)
      means[region * bands + band] += share * (ofAtoms[atom * bands + band] - means[region * bands + band]);
  }
  means.set(ofAtoms.subarray(0, bands));
  return means;
}
