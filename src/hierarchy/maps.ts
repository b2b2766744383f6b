import { strongSaliency } from '../graph/constraints.js';
import { floodingSaliency } from '../graph/flooding.js';
import { allocateLike, spanningForest } from '../graph/kruskal.js';
import { paint, type Saliency, saliencyOf } from '../graph/saliency.js';
import type { Topology } from '../graph/topology.js';
import { defineTask } from '../pool/task.js';
import { release } from '../pool/transfer.js';
import { gridBoxes } from '../raster/box.js';
import type { Levels } from '../raster/samples.js';
import type { Source } from '../read/source.js';
import type { Result } from '../result/open.js';
import { encodeWindow } from '../write/encode.js';
import type { Encoded, WriteTarget } from '../write/target.js';
import { type HierarchyName, inputOf } from './names.js';
import { readFrame, readGrid } from './stored.js';
import { readWeights } from './weights.js';

const SALIENCIES: Record<HierarchyName, (graph: Topology, weights: Levels) => Saliency> = {
  area: (graph, weights) => floodingSaliency(graph, weights, 'area'),
  volume: (graph, weights) => floodingSaliency(graph, weights, 'volume'),
  dynamics: (graph, weights) => floodingSaliency(graph, weights, 'dynamics'),
  'w2-area': (graph, w2) => floodingSaliency(graph, w2, 'zones'),
  strong: (graph, weights) => strongSaliency(spanningForest(graph, weights), weights),
  ultrametric: (graph, weights) => saliencyOf(spanningForest(graph, weights)),
};

interface MapRequest {
  result: Result;
  name: HierarchyName;
  frame: number;
  weights?: Source;
  target: WriteTarget;
}

/** Computes one frame of one hierarchy, and encodes it where it is. */
export const encodeHierarchy = defineTask(
  import.meta.url,
  'encodeHierarchy',
  async ({ result, name, frame, weights, target }: MapRequest): Promise<Encoded> => {
    const graph = await readGrid(result, frame);
    const input = inputOf(name, result.meta.options);
    const data = await (input === 'weights'
      ? readWeights(weights as Source, frame, graph)
      : readFrame(result, input, frame));
    const saliency = SALIENCIES[name](graph, data);
    // A row of tiles at a time, so that the whole map is never in memory.
    const { width, bands, tile } = target;
    const strip = allocateLike(saliency.values, bands * width * tile.height);
    const encoded = [...gridBoxes(target, { ...tile, width })].flatMap((box) =>
      encodeWindow(target, frame, { box, bands, data: paint(graph.edgesOf(box), saliency, strip.fill(0)) }),
    );
    release(data, saliency.leafOf, strip);
    return encoded;
  },
);
