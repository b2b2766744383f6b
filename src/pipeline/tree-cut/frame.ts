// The cuts that need the whole tree of a frame. Each frame runs in one worker.
import { absorbSmall } from '../../core/cut/absorb.js';
import { linkageOf } from '../../core/cut/linkage.js';
import { forestOf } from '../../core/cut/order.js';
import type { Forest } from '../../core/graph/kruskal.js';
import { labelSets, type Regions, singletons } from '../../core/graph/sets.js';
import { wholeBox } from '../../core/raster/box.js';
import type { Levels } from '../../core/raster/samples.js';
import { countPixels } from '../../core/regions/partition.js';
import type { Source } from '../../io/read/source.js';
import { defineTask } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import { isolationWarning } from '../cut/warnings.js';
import { type Edges, viewEdges } from '../values/edges.js';
import { type Labelling, readLabels } from '../values/labelling.js';
import { viewFrame, writeWindow } from '../values/raster.js';

/** By a least area on a finer cut. */
export interface TreeCut {
  edges: Edges;
  /** Breaks ties between equal levels. */
  gradient?: Source;
  minArea?: number;
  finer?: Labelling;
}

async function frameForest({ edges, gradient }: TreeCut, frame: number): Promise<Forest> {
  return forestOf(await viewEdges(edges, frame), gradient && ((await viewFrame(gradient, frame)).data as Levels));
}

async function regionsOf(labelling: Labelling, frame: number): Promise<Regions> {
  return { labels: await readLabels(labelling, frame, wholeBox(labelling.grid)), count: labelling.counts[frame] };
}

export const cutFrame = defineTask(
  import.meta.url,
  'cutFrame',
  async (job: TreeCut & { frame: number; raster: Source }): Promise<{ count: number; warning?: string }> => {
    const { edges, frame, minArea = 1, finer } = job;
    const forest = await frameForest(job, frame);
    const { labels, count } = absorbSmall(forest, await regionsOf(finer as Labelling, frame), minArea);
    writeWindow(job.raster, frame, { box: wholeBox(edges.grid), bands: 1, data: labels });
    const warning = edges.mask && isolationWarning(countPixels({ ...edges.grid, labels, regions: count }), minArea);
    return { count, warning };
  },
);

/** The hierarchy above the regions of `finer`, or above the valid pixels. */
export const frameLinkage = defineTask(
  import.meta.url,
  'frameLinkage',
  async ({ edges, frame, finer }: { edges: Edges; frame: number; finer?: Labelling }): Promise<Float64Array> => {
    const forest = await frameForest({ edges }, frame);
    const leaves = finer ? await regionsOf(finer, frame) : labelSets(singletons(forest.leaves), forest.graph.mask);
    return handOver(linkageOf(forest, leaves));
  },
);
