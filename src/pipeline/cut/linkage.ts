// The hierarchy above a cut, as SciPy's linkage matrices.
import { pixelCount } from '../../core/raster/box.js';
import { bytesOf } from '../../core/raster/samples.js';
import { writeParts } from '../../io/write/file.js';
import { npyHeader } from '../../io/write/npy.js';
import { type NpzArray, writeNpz } from '../../io/write/npz.js';
import type { WorkContext } from '../../runtime/context.js';
import { atomLinkage } from '../atoms/cut.js';
import { inTurn, type Need, NO_NEED } from '../need.js';
import { linkage, linkageNeed } from '../tree-cut/linkage.js';
import { type Hierarchies, MERGE } from '../values/hierarchies.js';
import type { Labelling } from '../values/labelling.js';
import type { Cut } from './cut.js';
import { edgesNeed, edgesOf } from './edges.js';
import { extensionOf } from './files.js';
import type { Known } from './known.js';
import { countOf, hierarchyOf, isCut } from './request.js';

const isOfAtoms = (cut: Cut): boolean => hierarchyOf(cut) === MERGE && !cut.markers;

export function matricesNeed(known: Known, cut: Cut, threads: number): Need {
  const { grid, maps, built, atomBytes } = known;
  const name = hierarchyOf(cut);
  const bytes = (4 + 2 * grid.frames) * atomBytes;
  if (isOfAtoms(cut)) return { ...NO_NEED, least: bytes, most: bytes };
  const leaves = isCut(cut) ? (countOf(cut, grid) ?? pixelCount(grid) / (cut.minArea ?? 1)) : undefined;
  const need = linkageNeed(
    { grid, type: maps[name] ?? built[name] ?? 'f32' },
    leaves && Math.min(leaves, pixelCount(grid)),
    threads,
  );
  return isCut(cut) && name in built ? need : inTurn([edgesNeed(known, name, threads), need]);
}

/** Gives the function that makes a frame's matrix above the cut's regions or, with none, above the pixels. */
export async function matricesOf(
  hierarchies: Hierarchies,
  cut: Cut,
  regions: Labelling | undefined,
  context: WorkContext,
): Promise<(frame: number) => Promise<Float64Array>> {
  const { atoms, built } = hierarchies;
  const name = hierarchyOf(cut);
  if (atoms && isOfAtoms(cut)) return async (frame) => atomLinkage(atoms, cut, frame);
  const hierarchy = regions && name in built ? built[name] : await edgesOf(hierarchies, name, context);
  return (frame) => linkage(hierarchy, regions, frame, context);
}

export async function writeMatrices(
  path: string,
  frames: number,
  matrixOf: (frame: number) => Promise<Float64Array>,
  context: WorkContext,
): Promise<void> {
  const arrays: Record<string, NpzArray> = {};
  for (let frame = 0; frame < frames; frame++) {
    const data = await matrixOf(frame);
    const shape = [data.length / 4, 4];
    if (data.length === 0) context.onWarning?.(`frame ${frame} has under two leaves, so its linkage matrix is empty`);
    if (extensionOf(path) === '.npy') return writeParts(path, [npyHeader('f64', shape), bytesOf(data)]);
    arrays[`frame${frame}`] = { data, shape };
  }
  await writeNpz(path, arrays);
}
