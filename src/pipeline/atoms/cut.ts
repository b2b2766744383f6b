// The stage that cuts atoms by a count, a size or a level. It changes a table, and touches no pixel.
import { type AtomRegions, cutAtoms, editAtoms } from '../../core/atoms/cut.js';
import { type AtomTree, atomForest } from '../../core/atoms/tree.js';
import { atomCutOf } from '../../core/atoms/undone.js';
import { linkageOf } from '../../core/cut/linkage.js';
import type { WorkContext } from '../../runtime/context.js';
import type { Cut } from '../cut/cut.js';
import { countWarning, isolationWarning, warnOfFrames } from '../cut/warnings.js';
import type { Need } from '../need.js';
import { readTree } from '../values/atoms.js';
import type { Grid } from '../values/grid.js';
import type { Atoms } from '../values/hierarchies.js';
import type { Labelling } from '../values/labelling.js';
import { relabel } from '../values/packed.js';
import { placeEdit } from './edits.js';

/** The regions of one frame, by atom, and how they fall short of the request. */
function regionsOfTree(tree: AtomTree, request: Cut, atoms: Atoms, frame: number): AtomRegions & { warning?: string } {
  const { ground } = atoms;
  const wanted = atomCutOf(tree, request, ground);
  const { regions, minArea = 1 } = wanted;
  const edits = (request.edits ?? [])
    .filter((edit) => (edit.frame ?? 0) === frame)
    .map((edit) => placeEdit(atoms, edit));
  if (edits.length > 0) {
    const { idle, ...cut } = editAtoms(tree, wanted, edits);
    const cause = 'there is no region, or it has no children to split into or no sibling to join';
    return { ...cut, warning: idle > 0 ? `${idle} of the ${edits.length} edits changed nothing: ${cause}` : undefined };
  }
  const cut = cutAtoms(tree, wanted);

  let warning: string | undefined;
  if (regions !== undefined && (request.regions ?? request.size) !== undefined) {
    if (ground && cut.count > regions) warning = `${cut.count} objects, not ${regions}: they do not touch each other`;
    else if (ground && cut.count === 0) warning = 'there are no objects';
    else warning = countWarning('the hierarchy', { regions, minArea }, cut.count, cut.parts);
    if (cut.count < regions && cut.count > 0 && minArea === 1 && !tree.usual)
      warning += '; segment with a smaller ‘grain’';
  }
  if (tree.atoms === 0 && !ground) warning = 'there are no regions, since every pixel is masked';
  return { ...cut, warning: warning ?? isolationWarning(cut.areas, minArea) };
}

/** `frameBytes` is the size of the largest frame's tree and table. */
export function atomCutNeed(grid: Grid, frameBytes: number, { edits }: Cut): Need {
  const least = (edits ? 5 : 2) * frameBytes;
  return { least, most: least, values: (grid.frames * frameBytes) / 2, arenas: 0 };
}

export async function cutAtomFrames(atoms: Atoms, request: Cut, context: WorkContext): Promise<Labelling> {
  const { grid, frames, masked, ground } = atoms;
  const counts: number[] = [];
  const warnings: (string | undefined)[] = [];
  const packed = frames.map((frame, index) => {
    context.signal?.throwIfAborted();
    const { labels, count, warning } = regionsOfTree(readTree(frame, grid.path), request, atoms, index);
    counts.push(count);
    warnings.push(warning);
    return relabel(grid, frame, labels, context);
  });
  warnOfFrames(warnings, context);
  return { grid, counts, labels: { packed }, masked, ground };
}

/** SciPy's matrix above the regions of a cut. */
export function atomLinkage(atoms: Atoms, request: Cut, frame: number): Float64Array {
  const tree = readTree(atoms.frames[frame], atoms.grid.path);
  const { labels, count } = regionsOfTree(tree, request, atoms, frame);
  // Objects that joined the ground are no leaves.
  const kept = (_: number, m: number): boolean => labels[tree.first[m]] !== 0;
  const merges = { first: tree.first.filter(kept), second: tree.second.filter(kept), level: tree.level.filter(kept) };
  return linkageOf(atomForest({ ...tree, ...merges }), { labels, count });
}
