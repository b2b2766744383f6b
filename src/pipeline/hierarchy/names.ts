import type { LevelType, SampleType } from '../../core/raster/samples.js';
import type { MapOptions } from '../../io/result/meta.js';

/** The edge maps that `--emit` offers besides w1 and w2, each with its line of help. */
export const HIERARCHIES = {
  area: 'watershed hierarchy by area: large basins last longest',
  volume: 'watershed hierarchy by volume: large, deep basins last longest',
  dynamics: 'watershed hierarchy by dynamics: deep basins last longest',
  'w2-area': 'area filterings of w2: at level K, every region has more than K pixels',
  strong: 'strong connectivity: at level A, no edge inside a region is above A',
  ultrametric: 'quasi-flat zones of ‘weights’; without them, the same as w1',
} as const;

export type HierarchyName = keyof typeof HIERARCHIES;

export function hierarchiesIn(emit: string[]): HierarchyName[] {
  return (Object.keys(HIERARCHIES) as HierarchyName[]).filter((name) => emit.includes(name));
}

/** The edge map that a hierarchy is computed from. */
export function inputOf(name: HierarchyName, { weights }: Pick<MapOptions, 'weights'>): 'w2' | 'gradient' | 'weights' {
  if (name === 'w2-area') return 'w2';
  return weights === undefined ? 'gradient' : 'weights';
}

export function usesWeights(options: Pick<MapOptions, 'emit' | 'weights'>): boolean {
  return hierarchiesIn(options.emit).some((name) => inputOf(name, options) === 'weights');
}

/** The type of a hierarchy's map, given that of the weights. */
export function hierarchyType(name: HierarchyName, weights: LevelType): LevelType {
  if (name === 'area' || name === 'w2-area') return 'u32';
  return name === 'volume' ? 'f64' : weights;
}

/** The type of the tree's levels: a float that holds those of the maps exactly, and Infinity. */
export function treeType(maps: SampleType): 'f32' | 'f64' {
  return maps === 'u32' || maps === 'f64' ? 'f64' : 'f32';
}
