import { strongSaliency } from '../graph/constraints.js';
import { EXTINCTIONS, flatZoneExtinctions } from '../graph/extinction.js';
import type { Forest } from '../graph/kruskal.js';
import { connectionMap, reweightedSaliency } from '../graph/saliency.js';
import { defineTask } from '../pool/task.js';
import { wholeBox } from '../raster/box.js';
import type { Levels } from '../raster/samples.js';
import type { Source } from '../read/source.js';
import type { Result } from '../result/open.js';
import { encodeWindow } from '../write/encode.js';
import type { Encoded, WriteTarget } from '../write/target.js';
import { edgeMapForest } from './forest.js';
import { type HierarchyName, inputOf } from './names.js';
import { readFrame, readGrid } from './stored.js';
import { readWeights } from './weights.js';

const SALIENCIES: Record<HierarchyName, (forest: Forest, weights: Levels) => Levels> = {
  area: (forest) => reweightedSaliency(forest, EXTINCTIONS.area(forest)),
  volume: (forest) => reweightedSaliency(forest, EXTINCTIONS.volume(forest)),
  dynamics: (forest) => reweightedSaliency(forest, EXTINCTIONS.dynamics(forest)),
  'w2-area': (forest) => reweightedSaliency(forest, flatZoneExtinctions(forest)),
  strong: strongSaliency,
  ultrametric: connectionMap,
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
    const grid = await readGrid(result, frame);
    const input = inputOf(name, result.meta.options);
    const data = await (input === 'weights' ? readWeights(weights as Source, frame, grid) : readFrame(result, input, frame));
    const map = SALIENCIES[name](edgeMapForest({ ...grid, data }), data);
    return encodeWindow(target, frame, { box: wholeBox(grid.shape), bands: target.bands, data: map });
  },
);
