import type { EdgeMap } from '../../core/cut/forest.js';
import type { Box } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import type { Levels, LevelType, Samples } from '../../core/raster/samples.js';
import type { RasterSpec } from '../../io/read/memory.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import type { Grid } from './grid.js';
import { viewFrame } from './raster.js';

/** A value for every edge, as a raster with a band for each direction. */
export interface Edges {
  grid: Grid;
  /** Such as `w2` or `gradient`. */
  name: string;
  levels: Source;
  /** 0 where a pixel is masked. Absent when none is. */
  mask?: Source;
}

/** The raster for an edge map on a grid. */
export function edgesSpec(grid: Grid, type: LevelType): RasterSpec {
  return { ...grid, type, bands: DIRECTIONS[grid.connectivity].length };
}

/** One whole frame, which is not the caller's to change, or else a box of it. */
export async function viewEdges({ grid, levels, mask }: Edges, frame: number, box?: Box): Promise<EdgeMap> {
  const view = async (raster: Source): Promise<Samples> =>
    (await (box ? readWindow(raster, frame, box) : viewFrame(raster, frame))).data;
  return {
    shape: box ?? grid,
    connectivity: grid.connectivity,
    data: (await view(levels)) as Levels,
    mask: mask && ((await view(mask)) as Uint8Array),
  };
}
