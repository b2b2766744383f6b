import { GridTopology } from '../graph/grid.js';
import { type Forest, spanningForest } from '../graph/kruskal.js';
import { sortEdges } from '../graph/sort.js';
import { type EdgeMap, edgeMapForest } from '../hierarchy/forest.js';
import type { Levels } from '../raster/samples.js';

/** A grid whose ties go by gradient first, and only then by position. */
class GradientOrder extends GridTopology {
  constructor(
    { shape, connectivity, mask }: EdgeMap,
    private readonly gradient: Levels,
  ) {
    super(shape, connectivity, mask);
  }

  override candidates(): Uint32Array {
    const edges = new Uint32Array(this.slots);
    let count = 0;
    this.forEachEdge((edge) => {
      edges[count++] = edge;
    });
    return sortEdges(edges.subarray(0, count), this.gradient);
  }
}

/**
 * The spanning forest of a map in the order (level, gradient, position). A hierarchy gives one level to a whole contour,
 * so it seldom says which neighbour a small or unmarked region is most like; the gradient does.
 */
export function forestOf(map: EdgeMap, gradient?: Levels): Forest {
  return gradient ? spanningForest(new GradientOrder(map, gradient), map.data) : edgeMapForest(map);
}
