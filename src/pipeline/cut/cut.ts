import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { bytesOf } from '../../core/raster/samples.js';
import { placementWarning } from '../../core/regions/geojson.js';
import { openNpy } from '../../io/read/npy.js';
import type { Source } from '../../io/read/source.js';
import { checkRegionCount, labelFile, writeLabels } from '../../io/result/labels.js';
import { mapLayout, type Result } from '../../io/result/open.js';
import { writeParts } from '../../io/write/file.js';
import { npyHeader } from '../../io/write/npy.js';
import { type NpzArray, writeNpz } from '../../io/write/npz.js';
import { writeRaster } from '../../io/write/whole.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask, forEachLimited } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import { type PictureJob, paintFrame, writePng, writePolygons, writeTable } from '../outputs/describe.js';
import { cutByThreshold } from '../threshold/threshold.js';
import { type LabelStack, readPartition } from './inputs.js';
import { type CutFiles, extensionOf } from './plan.js';
import { type CutOutput, cutBytes, hierarchyOf, isCut, limitsOf, needsTree } from './request.js';
import { type FrameCut, frameLinkage, segmentFrame } from './segment.js';

/** A cut whose request, files and memory have been checked. The source is there if any output needs it. */
export interface Cut extends Omit<FrameCut, 'frame' | 'finer'> {
  files: CutFiles;
}

export const readLabels = defineTask(
  import.meta.url,
  'readLabels',
  async ({ stack, frame }: { stack: LabelStack; frame: number }) =>
    handOver((await readPartition(stack, frame)).labels),
);

/** `cutBytes`, from what the result and the source turned out to be. */
export function cutBytesOf({ result: { meta }, request, files, source }: Cut): number {
  const job = { ...request, outputs: Object.keys(files) as CutOutput[] };
  const known = { metric: meta.options.metric, mapType: meta.maps[hierarchyOf(request)]?.type, source };
  return cutBytes(meta.image, meta.options.connectivity, job, known);
}

function openStack({ meta }: Result, path: string, regions: number[]): LabelStack {
  return { file: openNpy(path, { frames: meta.image.frames, bands: 1, depth: meta.image.depth }), regions };
}

/** Writes the labels, and gives the number of regions in each frame. */
async function cutToFile(cut: Cut, path: string, context: WorkContext): Promise<number[]> {
  const { result, request } = cut;
  const limits = limitsOf(request);
  if (!needsTree(request)) return (await cutByThreshold(result, limits, path, context)).regions;

  let finer: LabelStack | undefined;
  if (Object.keys(limits).length > 0) {
    const finerPath = join(context.scratch, 'finer.npy');
    finer = openStack(result, finerPath, (await cutByThreshold(result, limits, finerPath, context)).regions);
  }
  const regions: number[] = [];
  const warnings: string[] = [];
  const { frames } = result.meta.image;
  const labelsOf = async (frame: number): Promise<Uint32Array> => {
    context.signal?.throwIfAborted();
    const { labels, count, warning } = await context.runner.run(segmentFrame, { ...cut, frame, finer });
    regions.push(count);
    if (warning) warnings.push(frames > 1 ? `frame ${frame}: ${warning}` : warning);
    return labels;
  };
  await writeLabels(path, result, labelsOf, context);
  if (warnings.length > 0)
    context.onWarning?.(warnings[0] + (warnings.length > 1 ? ` (${warnings.length} frames fall short)` : ''));
  return regions;
}

async function writePicture(job: Omit<PictureJob, 'frame'>, context: WorkContext): Promise<void> {
  const { path, meta } = job;
  if (extensionOf(path) === '.png') return context.runner.run(writePng, { ...job, frame: 0 });
  const colours = { bands: 3, bandNames: ['red', 'green', 'blue'], nodata: meta.maps.mask && 0 };
  await writeRaster(
    path,
    { ...mapLayout(meta, 'pixels', 'u8'), ...colours },
    (frame) => context.runner.run(paintFrame, { ...job, frame }),
    { format: 'tiff', compression: meta.options.compression },
    context,
  );
}

async function writeLinkage(
  path: string,
  cut: Cut,
  finer: LabelStack | undefined,
  context: WorkContext,
): Promise<void> {
  const arrays: Record<string, NpzArray> = {};
  for (let frame = 0; frame < cut.result.meta.image.frames; frame++) {
    const data = await context.runner.run(frameLinkage, { ...cut, frame, finer });
    const shape = [data.length / 4, 4];
    if (data.length === 0) context.onWarning?.(`frame ${frame} has under two leaves, so its linkage matrix is empty`);
    if (extensionOf(path) === '.npy') return writeParts(path, [npyHeader('f64', shape), bytesOf(data)]);
    arrays[`frame${frame}`] = { data, shape };
  }
  await writeNpz(path, arrays);
}

async function writeOutput(output: CutOutput, cut: Cut, stack: LabelStack, context: WorkContext): Promise<void> {
  const { result, markers } = cut;
  const { runner, signal } = context;
  const path = cut.files[output] as string;
  const job = { path, meta: result.meta, stack, markers, source: cut.source as Source };
  signal?.throwIfAborted();
  if (output === 'labels')
    return writeLabels(path, result, (frame) => runner.run(readLabels, { stack, frame }), context);
  if (output === 'table') return runner.run(writeTable, job);
  if (output === 'linkage') return writeLinkage(path, cut, stack, context);
  if (output !== 'polygons') return writePicture({ ...job, kind: output }, context);
  const warning = placementWarning(result.meta.georeference);
  if (warning) context.onWarning?.(warning);
  return runner.run(writePolygons, job);
}

/** Cuts and writes every output. Gives the regions of each frame, or nothing for a linkage matrix of the pixels. */
export async function makeCut(cut: Cut, outer: WorkContext): Promise<number[] | undefined> {
  const { result, request, files } = cut;
  if (!isCut(request)) return void (await writeLinkage(files.linkage as string, cut, undefined, outer));
  await mkdir(outer.scratch, { recursive: true });
  const context = { ...outer, scratch: await mkdtemp(join(outer.scratch, 'cut-')) };
  try {
    const outputs = Object.keys(files) as CutOutput[];
    if (outputs.join() === 'labels') return await cutToFile(cut, files.labels as string, context);

    const path = join(context.scratch, 'labels.npy');
    const stack = openStack(result, path, await cutToFile(cut, path, context));
    if (files.labels)
      checkRegionCount(
        labelFile(files.labels, result),
        stack.regions.reduce((a, b) => Math.max(a, b)),
      );
    const each = cutBytesOf(files.linkage ? cut : { ...cut, request: {} });
    const lanes = Math.max(1, Math.min(context.runner.threads, Math.floor(context.memory / each)));
    const share = { ...context, memory: context.memory / lanes };
    await forEachLimited(outputs, lanes, (output) => writeOutput(output, cut, stack, share));
    return stack.regions;
  } finally {
    await rm(context.scratch, { recursive: true, force: true });
  }
}
