import type { Source } from '../../io/read/source.js';
import type { Grid } from './grid.js';

/** A value for every edge, as a raster with a band for each direction. */
export interface Edges {
  grid: Grid;
  /** Such as `w2` or `gradient`. */
  name: string;
  levels: Source;
  /** 0 where a pixel is masked. Absent when none is. */
  mask?: Source;
}
