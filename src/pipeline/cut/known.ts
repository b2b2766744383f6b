// What can be said of some hierarchies before they are computed, which is all that the plan of a cut needs.
import { levelTypeOf } from '../../core/raster/grid.js';
import type { LevelType } from '../../core/raster/samples.js';
import { preparedImage } from '../prepare.js';
import type { Grid } from '../values/grid.js';
import type { Hierarchies, Origin } from '../values/hierarchies.js';

export interface Known {
  grid: Grid;
  /** The type of each edge map that is held as one, and of each hierarchy that is held as it was built. */
  maps: Record<string, LevelType>;
  built: Record<string, LevelType>;
  /** The size of the largest frame's tree and table, if there are atoms. */
  atomBytes: number;
  origin?: Origin;
}

export function gradientType(origin: Origin): LevelType {
  const { type, bands } = preparedImage(origin.source, origin);
  return levelTypeOf(type, bands, origin.metric);
}

export function knownOf({ grid, maps, built, atoms, origin }: Hierarchies): Known {
  return {
    grid,
    origin,
    maps: Object.fromEntries(Object.entries(maps).map(([name, { type }]) => [name, type as LevelType])),
    built: Object.fromEntries(Object.entries(built).map(([name, { type }]) => [name, type])),
    atomBytes: atoms?.frames.reduce((most, { table, tree }) => Math.max(most, table.length + tree.length), 0) ?? 0,
  };
}
