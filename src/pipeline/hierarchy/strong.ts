// Strong connectivity, which has a leaf for every pixel. A frame is one thread's work.
import { releaseAncestors } from '../../core/graph/ancestors.js';
import { strongSaliency } from '../../core/graph/constraints.js';
import { GridTopology } from '../../core/graph/grid.js';
import { allocateLike, spanningForest } from '../../core/graph/kruskal.js';
import { paint } from '../../core/graph/saliency.js';
import { gridBoxes, pixelCount } from '../../core/raster/box.js';
import { releaseWhole } from '../../core/release.js';
import type { Source } from '../../io/read/source.js';
import { writeGrain } from '../../io/write/layout.js';
import { defineTask } from '../../runtime/task.js';
import { type Edges, viewEdges } from '../values/edges.js';
import { writeWindow } from '../values/raster.js';

export const paintStrong = defineTask(
  import.meta.url,
  'paintStrong',
  async ({ input, frame, raster }: { input: Edges; frame: number; raster: Source }): Promise<void> => {
    const { shape, connectivity, data, mask } = await viewEdges(input, frame);
    const graph = new GridTopology(shape, connectivity, mask);
    const forest = spanningForest(graph, data);
    const saliency = strongSaliency(forest, data);
    releaseWhole(forest.edge, forest.level, forest.left, forest.right);
    const { bands } = raster;
    for (const box of gridBoxes(shape, { ...writeGrain(shape), width: shape.width })) {
      const strip = paint(graph.edgesOf(box), saliency, allocateLike(data, bands * pixelCount(box)));
      writeWindow(raster, frame, { box, bands, data: strip });
      releaseWhole(strip);
    }
    releaseAncestors(saliency.ancestors);
    releaseWhole(saliency.values);
  },
);
