// All that has been computed of one image, which is what a cut is made from.
import { InputError } from '../../core/errors.js';
import type { Metric } from '../../core/raster/grid.js';
import type { Source } from '../../io/read/source.js';
import type { Preparation } from '../../io/result/meta.js';
import type { BuiltHierarchy } from '../hierarchy/build.js';
import type { AtomHierarchy } from './atoms.js';
import type { Edges } from './edges.js';
import type { Grid } from './grid.js';

/** The name that ‘map’ and ‘emit’ know the atoms' hierarchy by. */
export const MERGE = 'merge';

export interface Atoms extends AtomHierarchy {
  /** Whether some pixel may be masked. */
  masked: boolean;
  /** Whether the atoms are objects on a ground. */
  ground: boolean;
}

/** The pixels that the hierarchies were made from, and how their gradient is taken. */
export interface Origin extends Preparation {
  source: Source;
  metric: Metric;
}

export interface Hierarchies {
  grid: Grid;
  /** Edge maps by name, the gradient among them. */
  maps: Record<string, Source>;
  /** 0 where a pixel is masked. Absent when none is, or when there are only atoms. */
  mask?: Source;
  /** The hierarchies that are still in the form that they were built in, by name. */
  built: Record<string, BuiltHierarchy>;
  atoms?: Atoms;
  /** Absent when the source cannot be had. */
  origin?: Origin;
}

export function namesIn({ maps, built, atoms }: Hierarchies): string[] {
  return [...new Set([...(atoms ? [MERGE] : []), ...Object.keys(built), ...Object.keys(maps)])];
}

export function checkHeld(hierarchies: Hierarchies, wanted: string[]): void {
  const held = namesIn(hierarchies);
  const missing = wanted.find((name) => !held.includes(name));
  if (missing !== undefined)
    throw new InputError(
      `${hierarchies.grid.path} has no edge map "${missing}"${held.length > 0 ? `, only ${held.join(', ')}` : ''}; ${hierarchies.atoms ? 'cut that by ‘regions’, ‘size’ or ‘level’' : 'choose one with ‘map’'}, or add ${missing} to ‘emit’ and run again`,
    );
}

/** One of `maps`. */
export function storedEdges({ grid, maps, mask }: Hierarchies, name: string): Edges {
  return { grid, name, levels: maps[name], mask };
}
