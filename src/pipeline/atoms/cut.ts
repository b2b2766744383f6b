// The stage that cuts atoms by a count, a size or a level. It changes a table, and touches no pixel.
import { type AtomRegions, coveredArea, cutAtoms, usualCount } from '../../core/atoms/cut.js';
import { type AtomTree, atomForest } from '../../core/atoms/tree.js';
import { linkageOf } from '../../core/cut/linkage.js';
import { storedLimit } from '../../core/raster/samples.js';
import type { WorkContext } from '../../runtime/context.js';
import type { Cut } from '../cut/cut.js';
import { countWarning, isolationWarning, warnOfFrames } from '../cut/warnings.js';
import type { Need } from '../need.js';
import { readTree } from '../values/atoms.js';
import type { Grid } from '../values/grid.js';
import type { Atoms } from '../values/hierarchies.js';
import type { Labelling } from '../values/labelling.js';
import { relabel } from '../values/packed.js';

/** The regions of one frame, by atom, and how they fall short of the request. */
export function regionsOfTree(tree: AtomTree, request: Cut, ground: boolean): AtomRegions & { warning?: string } {
  const { size, level } = request;
  const usual = (request.regions ?? size ?? level) === undefined;
  const minArea = request.minArea ?? (usual ? tree.usual?.minArea : undefined) ?? 1;
  let { regions } = request;
  if (size !== undefined) regions = Math.max(1, Math.round(coveredArea(tree) / size));
  if (usual && !tree.usual) regions = usualCount(coveredArea(tree));
  const limit = usual ? tree.usual?.level : storedLimit(level ?? 0, tree.level instanceof Float32Array ? 'f32' : 'f64');
  const cut = cutAtoms(tree, { regions, level: limit, minArea, ground });

  let warning: string | undefined;
  if (regions !== undefined && !usual) {
    if (ground && cut.count > regions) warning = `${cut.count} objects, not ${regions}: they do not touch each other`;
    else if (ground && cut.count === 0) warning = 'there are no objects';
    else warning = countWarning('the hierarchy', { regions, minArea }, cut.count, cut.parts);
    if (cut.count < regions && cut.count > 0 && minArea === 1 && !tree.usual)
      warning += '; segment with a smaller ‘grain’';
  }
  return { ...cut, warning: warning ?? isolationWarning(cut.areas, minArea) };
}

/** `frameBytes` is the size of the largest frame's tree and table. */
export function atomCutNeed(grid: Grid, frameBytes: number): Need {
  const least = 2 * frameBytes;
  return { least, most: least, values: (grid.frames * frameBytes) / 2, arenas: 0 };
}

export async function cutAtomFrames(atoms: Atoms, request: Cut, context: WorkContext): Promise<Labelling> {
  const { grid, frames, masked, ground } = atoms;
  const counts: number[] = [];
  const warnings: (string | undefined)[] = [];
  const packed = frames.map((frame) => {
    context.signal?.throwIfAborted();
    const { labels, count, warning } = regionsOfTree(readTree(frame, grid.path), request, ground);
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
  const { labels, count } = regionsOfTree(tree, request, atoms.ground);
  // Objects that joined the ground are no leaves.
  const kept = (_: number, m: number): boolean => labels[tree.first[m]] !== 0;
  const merges = { first: tree.first.filter(kept), second: tree.second.filter(kept), level: tree.level.filter(kept) };
  return linkageOf(atomForest({ ...tree, ...merges }), { labels, count });
}
