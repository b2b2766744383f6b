// The cuts that need the whole tree of a frame. Each frame runs in one worker.
import { absorbSmall } from '../../core/cut/absorb.js';
import { linkageOf } from '../../core/cut/linkage.js';
import { forestOf } from '../../core/cut/order.js';
import { cutByMarkers } from '../../core/cut/seeded.js';
import { InputError } from '../../core/errors.js';
import type { Forest } from '../../core/graph/kruskal.js';
import { labelSets, type Regions, singletons } from '../../core/graph/sets.js';
import { wholeBox } from '../../core/raster/box.js';
import type { Levels } from '../../core/raster/samples.js';
import { countPixels } from '../../core/regions/partition.js';
import type { Source } from '../../io/read/source.js';
import { defineTask } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import { readMarkers } from '../cut/inputs.js';
import { isolationWarning } from '../cut/warnings.js';
import { type Edges, viewEdges } from '../values/edges.js';
import { type Labelling, readLabels } from '../values/labelling.js';
import { viewFrame, writeWindow } from '../values/raster.js';

/** By markers, or by a least area on a finer cut. */
export interface TreeCut {
  edges: Edges;
  /** Breaks ties between equal levels. */
  gradient?: Source;
  minArea?: number;
  markers?: Source;
  finer?: Labelling;
}

interface Segmented extends Regions {
  /** How the cut falls short of the request. */
  warning?: string;
}

async function frameForest({ edges, gradient }: TreeCut, frame: number): Promise<Forest> {
  return forestOf(await viewEdges(edges, frame), gradient && ((await viewFrame(gradient, frame)).data as Levels));
}

async function regionsOf(labelling: Labelling, frame: number): Promise<Regions> {
  return { labels: await readLabels(labelling, frame, wholeBox(labelling.grid)), count: labelling.counts[frame] };
}

function grow(forest: Forest, markers: Source, values: Uint32Array, frame: number, minArea: number): Segmented {
  const { unseeded, ...cut } = cutByMarkers(forest, values);
  if (unseeded > 0 && unseeded === cut.count && markers.frames === 1 && frame === 0)
    throw new InputError(`${markers.path}: no marker lies on a valid pixel; markers are the values other than 0`);
  const warning =
    unseeded > 0 ? `no marker reaches ${unseeded} of the image's parts; each is a region of its own` : undefined;
  return { ...(minArea > 1 ? absorbSmall(forest, cut, minArea) : cut), warning };
}

export const cutFrame = defineTask(
  import.meta.url,
  'cutFrame',
  async (
    job: TreeCut & { frame: number; raster: Source },
  ): Promise<{ count: number; warning?: string; markers?: Uint32Array }> => {
    const { edges, frame, minArea = 1, markers, finer } = job;
    const forest = await frameForest(job, frame);
    const values = markers && (await readMarkers(markers, frame));
    let cut: Segmented;
    if (markers && values) cut = grow(forest, markers, values, frame, minArea);
    else cut = absorbSmall(forest, await regionsOf(finer as Labelling, frame), minArea);
    const { labels, count } = cut;
    if (minArea > 1 && edges.mask)
      cut.warning ??= isolationWarning(countPixels({ ...edges.grid, labels, regions: count }), minArea);
    writeWindow(job.raster, frame, { box: wholeBox(edges.grid), bands: 1, data: labels });
    if (!values) return { count, warning: cut.warning };
    const markerOf = new Uint32Array(count + 1);
    for (let at = 0; at < values.length; at++) markerOf[labels[at]] ||= values[at];
    return { count, warning: cut.warning, markers: markerOf };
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
