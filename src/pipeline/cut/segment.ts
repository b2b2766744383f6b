// The cuts that need the whole tree of a frame. Each runs in one worker.

import { absorbSmall } from '../../core/cut/absorb.js';
import { countParts, cutToCount } from '../../core/cut/count.js';
import { linkageOf } from '../../core/cut/linkage.js';
import { forestOf } from '../../core/cut/order.js';
import { cutByMarkers } from '../../core/cut/seeded.js';
import { InputError } from '../../core/errors.js';
import type { Forest } from '../../core/graph/kruskal.js';
import { labelSets, type Regions, singletons } from '../../core/graph/sets.js';
import { countPixels } from '../../core/regions/partition.js';
import type { Source } from '../../io/read/source.js';
import type { Result } from '../../io/result/open.js';
import { defineTask } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import { type LabelStack, readEdgeMap, readGradient, readMarkers, readPartition } from './inputs.js';
import { type CutRequest, hierarchyOf, needsGradient } from './request.js';

export interface FrameCut {
  result: Result;
  request: CutRequest;
  frame: number;
  source?: Source;
  markers?: Source;
  /** The cut so far. */
  finer?: LabelStack;
}

interface Segmented extends Regions {
  /** How the cut falls short of the request. */
  warning?: string;
}

export async function frameForest({ result, request, frame, source }: FrameCut): Promise<Forest> {
  const gradient = needsGradient(request) ? await readGradient(result, source, frame) : undefined;
  return forestOf(await readEdgeMap(result, hierarchyOf(request), frame), gradient);
}

async function finerRegions(finer: LabelStack, frame: number): Promise<Regions> {
  const { labels, regions } = await readPartition(finer, frame);
  return { labels, count: regions };
}

function countWarning(forest: Forest, request: CutRequest, count: number): string | undefined {
  const { regions, minArea = 1 } = request;
  if (count === regions) return undefined;
  const made = `${count} ${count === 1 ? 'region' : 'regions'}, not ${regions}`;
  if (count === 0) return `${made}: every pixel is masked`;
  if (count > (regions as number)) return `${made}: the mask splits the image into ${countParts(forest)} parts`;
  return `${made}: ${hierarchyOf(request)} has no more${minArea > 1 ? ` of at least ${minArea} pixels` : ''}`;
}

function isolationWarning(
  { result, request: { minArea = 1 } }: FrameCut,
  { labels, count }: Regions,
): string | undefined {
  const { image, maps } = result.meta;
  if (minArea === 1 || !maps.mask) return undefined;
  const small = countPixels({ ...image, labels, regions: count }).filter((pixels) => pixels > 0 && pixels < minArea);
  if (small.length === 0) return undefined;
  return `the mask isolates ${small.length} ${small.length === 1 ? 'region' : 'regions'} of under ${minArea} pixels`;
}

async function grow(forest: Forest, markers: Source, frame: number, minArea: number): Promise<Segmented> {
  const { unseeded, ...cut } = cutByMarkers(forest, await readMarkers(markers, frame));
  if (unseeded > 0 && unseeded === cut.count && markers.frames === 1 && frame === 0)
    throw new InputError(`${markers.path}: no marker lies on a valid pixel; markers are the values other than 0`);
  const warning =
    unseeded > 0 ? `no marker reaches ${unseeded} of the image's parts; each is a region of its own` : undefined;
  return { ...(minArea > 1 ? absorbSmall(forest, cut, minArea) : cut), warning };
}

export async function segment(forest: Forest, job: FrameCut): Promise<Segmented> {
  const { request, frame, markers, finer } = job;
  const { regions, minArea = 1 } = request;
  let cut: Segmented;
  if (regions !== undefined) {
    cut = cutToCount(forest, regions, minArea);
    cut.warning = countWarning(forest, request, cut.count);
  } else if (markers) cut = await grow(forest, markers, frame, minArea);
  else cut = absorbSmall(forest, await finerRegions(finer as LabelStack, frame), minArea);
  return { ...cut, warning: cut.warning ?? isolationWarning(job, cut) };
}

export const segmentFrame = defineTask(import.meta.url, 'segmentFrame', async (cut: FrameCut): Promise<Segmented> => {
  const segmented = await segment(await frameForest(cut), cut);
  handOver(segmented.labels);
  return segmented;
});

/** The hierarchy above the regions of `finer`, or above the valid pixels. */
export const frameLinkage = defineTask(
  import.meta.url,
  'frameLinkage',
  async ({ result, request, frame, finer }: FrameCut): Promise<Float64Array> => {
    const forest = forestOf(await readEdgeMap(result, hierarchyOf(request), frame));
    const leaves = finer ? await finerRegions(finer, frame) : labelSets(singletons(forest.leaves), forest.graph.mask);
    return handOver(linkageOf(forest, leaves));
  },
);
