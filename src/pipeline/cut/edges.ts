// Edge maps that a cut needs and the hierarchies do not hold as such.
import type { Source } from '../../io/read/source.js';
import type { WorkContext } from '../../runtime/context.js';
import { paintAtoms, paintNeed } from '../atoms/paint.js';
import { hierarchyEdges, hierarchyEdgesNeed } from '../hierarchy/build.js';
import { computeMaps } from '../maps/maps.js';
import { type Plan, planMaps } from '../maps/plan.js';
import { type Need, NO_NEED } from '../need.js';
import { type Edges, edgesSpec } from '../values/edges.js';
import type { Grid } from '../values/grid.js';
import { type Atoms, type Hierarchies, MERGE, type Origin, storedEdges } from '../values/hierarchies.js';
import { createRaster, rasterBytes } from '../values/raster.js';
import type { Known } from './known.js';

export function edgesNeed({ grid, maps, built, atomBytes }: Known, name: string, threads: number): Need {
  if (name in maps) return NO_NEED;
  if (name !== MERGE) return hierarchyEdgesNeed(grid, built[name], threads);
  return { ...paintNeed(grid, atomBytes, threads), values: rasterBytes(edgesSpec(grid, 'f32')) };
}

/** Any of the hierarchies as an edge map. Atoms with no mask beside them meet their masked pixels at Infinity. */
export async function edgesOf(hierarchies: Hierarchies, name: string, context: WorkContext): Promise<Edges> {
  const { grid, maps, built, atoms, mask } = hierarchies;
  if (name in maps) return storedEdges(hierarchies, name);
  if (name !== MERGE) return hierarchyEdges(built[name], context);
  const levels = createRaster(edgesSpec(grid, 'f32'), context);
  await paintAtoms(atoms as Atoms, mask, { raster: levels }, context);
  return { grid, name, levels, mask };
}

function planGradient({ connectivity }: Grid, { source, ...how }: Origin, threads: number): Plan {
  return planMaps(source, { ...how, connectivity, written: [], held: ['gradient'] }, threads);
}

export function gradientNeed({ grid, maps, origin }: Known, threads: number): Need {
  return maps.gradient || !origin ? NO_NEED : planGradient(grid, origin, threads).need;
}

/** The held gradient, or the same values from the source; nothing if there is neither. */
export async function gradientOf(
  { grid, maps, origin }: Hierarchies,
  context: WorkContext,
): Promise<Source | undefined> {
  if (maps.gradient || !origin) return maps.gradient;
  return (await computeMaps(origin.source, planGradient(grid, origin, context.runner.threads), context)).maps.gradient;
}
