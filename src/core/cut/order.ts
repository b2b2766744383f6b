import { GridTopology } from '../graph/grid.js';
import { type Forest, spanningForest } from '../graph/kruskal.js';
import { sortEdges } from '../graph/sort.js';
import { pixelCount } from '../raster/box.js';
import type { Levels } from '../raster/samples.js';
import { type EdgeMap, edgeMapForest } from './forest.js';

/** Whether the side of each 2×2 cell that is last by gradient also has its highest level, as in any hierarchy made of it. */
function followsGradient({ shape, data, mask }: EdgeMap, gradient: Levels): boolean {
  const { width, height } = shape;
  const down = pixelCount(shape);
  for (let row = 0; row < height * shape.depth; row++) {
    if (row % height === height - 1) continue;
    for (let top = row * width; top < (row + 1) * width - 1; top++) {
      const bottom = top + width;
      const left = down + top;
      if (mask && !(mask[top] && mask[top + 1] && mask[bottom] && mask[bottom + 1])) continue;
      // Without branches, which could not be predicted.
      let last = top + down * +(gradient[left] >= gradient[top]);
      last += (left + 1 - last) * +(gradient[left + 1] >= gradient[last]);
      last += (bottom - last) * +(gradient[bottom] >= gradient[last]);
      const level = data[last];
      if (data[top] > level || data[left] > level || data[left + 1] > level || data[bottom] > level) return false;
    }
  }
  return true;
}

/** A grid whose ties go by gradient first, and only then by position. */
class GradientOrder extends GridTopology {
  constructor(
    private readonly map: EdgeMap,
    private readonly gradient: Levels,
  ) {
    super(map.shape, map.connectivity, map.mask);
  }

  override candidates(): Uint32Array {
    const { map, gradient } = this;
    return sortEdges(followsGradient(map, gradient) ? super.candidates(gradient) : this.allEdges(), gradient);
  }

  private allEdges(): Uint32Array {
    const edges = new Uint32Array(this.slots);
    let count = 0;
    this.forEachEdge((edge) => {
      edges[count++] = edge;
    });
    return edges.subarray(0, count);
  }
}

/**
 * The spanning forest of a map in the order (level, gradient, position). A hierarchy gives one level to a whole contour,
 * so it seldom says which neighbour a small or unmarked region is most like; the gradient does.
 */
export function forestOf(map: EdgeMap, gradient?: Levels): Forest {
  return gradient ? spanningForest(new GradientOrder(map, gradient), map.data) : edgeMapForest(map);
}
