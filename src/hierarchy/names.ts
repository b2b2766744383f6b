import { pixelCount, type Shape } from '../raster/box.js';
import { type Connectivity, DIRECTIONS, levelTypeOf } from '../raster/grid.js';
import { bytesPerSample, type LevelType } from '../raster/samples.js';
import type { MapOptions, Meta } from '../result/meta.js';

/** The edge maps that `--emit` offers besides w1 and w2, each with its line of help. */
export const HIERARCHIES = {
  area: 'watershed hierarchy by area: large basins last longest',
  volume: 'watershed hierarchy by volume: large, deep basins last longest',
  dynamics: 'watershed hierarchy by dynamics: deep basins last longest',
  'w2-area': 'area filterings of w2: at level K, every region has more than K pixels',
  strong: 'strong connectivity: at level A, no edge inside a region is above A',
  ultrametric: 'quasi-flat zones of --weights; without them, the same as w1',
} as const;

export type HierarchyName = keyof typeof HIERARCHIES;

export function hierarchiesIn(emit: string[]): HierarchyName[] {
  return (Object.keys(HIERARCHIES) as HierarchyName[]).filter((name) => emit.includes(name));
}

/** The stored maps from which the tree and the hierarchies in `emit` are computed. */
export function mapsNeeded({ emit, weights }: Pick<MapOptions, 'emit' | 'weights'>): string[] {
  const weighted = hierarchiesIn(emit).some((name) => name !== 'w2-area');
  return [
    ...(emit.includes('tree') || emit.includes('w2-area') ? ['w2'] : []),
    ...(emit.includes('tree') || (weighted && weights === undefined) ? ['gradient'] : []),
  ];
}

/** The most memory that `edgeMapForest` takes, beside the map it is given. */
export function forestBytes(shape: Shape, connectivity: Connectivity, type: LevelType): number {
  const width = bytesPerSample(type);
  const sorting = DIRECTIONS[connectivity].length * (width <= 2 ? 8 : 16);
  return pixelCount(shape) * (sorting + 12 + width);
}

/** The memory that the tree and the hierarchies in `emit` need, one frame of one of them at a time; 0 without any. */
export function hierarchyBytes(
  image: Omit<Meta['image'], 'frames'>,
  { emit, weights, connectivity, metric }: Pick<MapOptions, 'emit' | 'weights' | 'connectivity' | 'metric'>,
): number {
  if (!emit.includes('tree') && hierarchiesIn(emit).length === 0) return 0;
  const type = weights === undefined ? levelTypeOf(image.type, image.bands, metric) : 'f64';
  const maps = DIRECTIONS[connectivity].length * (bytesPerSample(type) + 8);
  return forestBytes(image, connectivity, type) + pixelCount(image) * (maps + 40);
}
