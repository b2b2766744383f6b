import type { Shape } from './box.js';
import type { LevelType, SampleType } from './samples.js';

export type Connectivity = 4 | 8 | 6;

/** How the differences of several bands combine: their largest, their sum, or their Euclidean norm. */
export type Metric = 'linf' | 'l1' | 'l2';

export interface Direction {
  name: string;
  dx: number;
  dy: number;
  dz: number;
}

const RIGHT = { name: 'right', dx: 1, dy: 0, dz: 0 };
const DOWN = { name: 'down', dx: 0, dy: 1, dz: 0 };

/** Each pixel owns one edge per direction; an edge map stores them in this order. */
export const DIRECTIONS: Record<Connectivity, readonly Direction[]> = {
  4: [RIGHT, DOWN],
  8: [RIGHT, DOWN, { name: 'down-right', dx: 1, dy: 1, dz: 0 }, { name: 'down-left', dx: -1, dy: 1, dz: 0 }],
  6: [RIGHT, DOWN, { name: 'next slice', dx: 0, dy: 0, dz: 1 }],
};

export function defaultConnectivity({ depth }: Shape): Connectivity {
  return depth > 1 ? 6 : 4;
}

/** The type of gradients, ranges and edge maps: the narrowest one in which nothing is clipped. */
export function levelTypeOf(type: SampleType, bands: number, metric: Metric): LevelType {
  const unsigned = type.replace('i', 'u') as LevelType;
  if (bands === 1 || metric === 'linf') return unsigned;
  return metric === 'l1' && (unsigned === 'u8' || unsigned === 'u16') ? 'u32' : 'f64';
}
