// Cuts of an atom tree, which give a label for each atom.
import { labelSets, type Regions, singletons, unite } from '../graph/sets.js';
import { type AtomEdit, applyEdits } from './edits.js';
import { NO_MERGE, regionStarts, rootTree } from './rooted.js';
import type { AtomTree } from './tree.js';
import { type AtomCut, firstUndone, sidesOf } from './undone.js';

export interface AtomRegions extends Regions {
  /** By label, in pixels. */
  areas: Float64Array;
  /** The fewest regions that any cut has. */
  parts: number;
}

/** `undone` is by merge. */
function regionsWithout(tree: AtomTree, undone: Uint8Array, { minArea = 1, ground }: AtomCut): AtomRegions {
  const sets = singletons(tree.atoms + 1);
  for (let m = 0; m < undone.length; m++) if (!undone[m]) unite(sets, tree.first[m], tree.second[m]);
  const counted = new Uint8Array(tree.atoms + 1).fill(1, 1);
  if (ground && minArea > 1) {
    // An atom comes after its parent, so going backwards gathers each set's area at its root.
    const gathered = new Float64Array(tree.areas);
    for (let atom = tree.atoms; atom > 0; atom--)
      if (sets[atom] >= 0) gathered[sets[atom]] += gathered[atom];
      else counted[atom] = Number(gathered[atom] >= minArea);
  }
  const { labels, count } = labelSets(sets, counted);
  const areas = new Float64Array(count + 1);
  for (let atom = 1; atom <= tree.atoms; atom++) areas[labels[atom]] += tree.areas[atom];
  areas[0] = 0;
  return { labels, count, areas, parts: tree.atoms - tree.level.length };
}

/** `labels` is by atom. Regions are numbered in the order of their first atoms, and so of their first pixels. */
export function cutAtoms(tree: AtomTree, cut: AtomCut): AtomRegions {
  const { minArea = 1 } = cut;
  const sides = minArea > 1 ? sidesOf(tree) : undefined;
  const undone = new Uint8Array(tree.level.length);
  for (let m = firstUndone(tree, cut, sides); m < undone.length; m++)
    undone[m] = Number(!sides || sides.smaller[m] >= minArea);
  return regionsWithout(tree, undone, cut);
}

/** The same cut, changed by hand. `idle` counts the edits that changed nothing. */
export function editAtoms(tree: AtomTree, cut: AtomCut, edits: AtomEdit[]): AtomRegions & { idle: number } {
  const rooted = rootTree(tree);
  const starts = regionStarts(rooted, cut);
  const idle = applyEdits(rooted, starts, edits, cut.minArea);
  const undone = new Uint8Array(tree.level.length);
  for (let place = 1; place < starts.length; place++)
    if (rooted.merge[place] !== NO_MERGE) undone[rooted.merge[place]] = starts[place];
  return { ...regionsWithout(tree, undone, cut), idle };
}
