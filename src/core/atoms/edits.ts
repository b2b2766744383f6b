// Changes by hand to a cut of atoms. Each names a pixel and no label, so it keeps its meaning when the result is made
// again or the cut is moved.
import { NO_MERGE, type RootedTree } from './rooted.js';

/** One change to the region that holds a pixel. Everything counts from 0. */
export interface Edit {
  /** `split` divides the region into its two children. `join` unites it with its sibling, or the part of it that it touches. */
  action: 'split' | 'join';
  x: number;
  y: number;
  z?: number;
  frame?: number;
}

/** An edit with the atom under its pixel. */
export interface AtomEdit {
  action: Edit['action'];
  atom: number;
}

export const EDITS_VERSION = 1;

/** The text of a file of edits, with one on each line. */
export function editsText({ width, height }: { width: number; height: number }, edits: Edit[]): string {
  const lines = edits.map(({ action, x, y, z, frame }) => `\n    ${JSON.stringify({ action, x, y, z, frame })}`);
  return `{\n  "formatVersion": ${EDITS_VERSION},\n  "width": ${width},\n  "height": ${height},\n  "edits": [${lines}\n  ]\n}\n`;
}

/** The place whose link to its parent the edit breaks or mends, or 0 if there is none. O(atoms of the region). */
function placeToChange(rooted: RootedTree, starts: Uint8Array, { action, atom }: AtomEdit, minArea: number): number {
  const { placeOf, parent, size, merge, side } = rooted;
  let start = placeOf[atom];
  while (start > 0 && !starts[start]) start = parent[start];
  if (start === 0) return 0;
  // A split breaks the last merge inside the region, and a join mends the first one on its border.
  let [inside, border] = [0, start];
  for (let place = start + 1, end = start + size[start]; place < end; place += starts[place] ? size[place] : 1) {
    if (starts[place]) border = merge[place] < merge[border] ? place : border;
    else if (side[place] >= minArea && (inside === 0 || merge[place] > merge[inside])) inside = place;
  }
  if (action === 'split') return inside;
  return merge[border] === NO_MERGE ? 0 : border;
}

/** Changes `starts` by each edit in turn. No split leaves a region under `minArea`. Gives how many changed nothing. */
export function applyEdits(rooted: RootedTree, starts: Uint8Array, edits: AtomEdit[], minArea = 1): number {
  let idle = 0;
  for (const edit of edits) {
    const place = placeToChange(rooted, starts, edit, minArea);
    if (place > 0) starts[place] ^= 1;
    else idle++;
  }
  return idle;
}
