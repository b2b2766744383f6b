import { GridTopology } from '../graph/grid.js';
import { type Forest, spanningForest } from '../graph/kruskal.js';
import type { Shape } from '../raster/box.js';
import type { Connectivity } from '../raster/grid.js';
import type { Levels } from '../raster/samples.js';

/** One whole frame of an edge map. */
export interface EdgeMap {
  shape: Shape;
  connectivity: Connectivity;
  /** In (direction, z, y, x) order. What is stored for a missing edge is never read. */
  data: Levels;
  /** A byte a pixel; 0 is masked. */
  mask?: Uint8Array;
}

/**
 * The minimum spanning forest and binary partition tree of an edge map, in the order (weight, first pixel, direction).
 * Leaves are pixels in raster order, and a masked pixel is in no merge. The caller refuses an image of more than
 * `MAX_VERTICES` pixels.
 */
export function edgeMapForest({ shape, connectivity, data, mask }: EdgeMap): Forest {
  return spanningForest(new GridTopology(shape, connectivity, mask), data);
}
