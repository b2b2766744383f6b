// One source to one result folder.
import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Source } from '../io/read/source.js';
import { FORMAT_VERSION, type Meta } from '../io/result/meta.js';
import { defineTask, inlineRunner } from '../runtime/task.js';
import { mapsCut } from './cut/request.js';
import { mapsNeeded, usesWeights, wholeFrameOutputs } from './hierarchy/names.js';
import { writeMaps } from './maps/maps.js';
import type { ImageContext, ImageOptions } from './options.js';
import { type Plan, planImage, tooLittleMemory } from './plan.js';

interface Order {
  source: Source;
  folder: string;
  options: ImageOptions;
  plan: Plan;
}

function describe({ source, options: { cuts: _, ...options }, plan }: Order, context: ImageContext): Meta {
  const { image, type, bands, connectivity } = plan.problem;
  const { size, mtime } = statSync(source.path);
  const warnings = [...source.warnings];
  if (image.depth > 1 && connectivity !== 6)
    warnings.push(
      `with ‘connectivity’ ${connectivity}, no region spans two slices; use 6 for regions in three dimensions`,
    );
  return {
    formatVersion: FORMAT_VERSION,
    source: { path: resolve(source.path), format: source.format, bytes: size, modified: mtime.toISOString() },
    image: { ...image, frames: source.frames, bands, type },
    georeference: source.georeference,
    spacing: source.spacing,
    options: { ...options, connectivity },
    maps: {},
    files: {},
    warnings,
    execution: {
      backend: 'cpu',
      blocks: { cpu: 0, gpu: 0 },
      threads: context.runner.threads,
      streamed: context.memory < plan.inMemory,
      timings: {},
    },
  };
}

async function writeResult(order: Order, context: ImageContext): Promise<Meta> {
  const { source, folder, options, plan } = order;
  const meta = describe(order, context);
  const result = { folder, meta };
  const start = performance.now();
  const secondsSince = (time: number): number => Math.round(performance.now() - time) / 1000;
  async function timed(name: string, step: () => Promise<unknown>): Promise<void> {
    const stepStart = performance.now();
    await step();
    meta.execution.timings[name] = secondsSince(stepStart);
  }

  // Maps that only a hierarchy or a cut reads are written like the rest, and removed at the end.
  const emit = [...new Set([...options.emit, ...options.cuts.flatMap(mapsCut)])];
  const wanted = [...emit, ...mapsNeeded({ ...options, emit })];
  // Weights or markers that do not fit are refused before the work, not after it.
  if (usesWeights({ ...options, emit })) {
    const { openWeights } = await import('./hierarchy/weights.js');
    await openWeights(options.weights as string, meta.image, meta.options.connectivity);
  }
  for (const { markers } of options.cuts)
    if (markers !== undefined) await (await import('./cut/inputs.js')).openMarkers(markers, result);
  await timed('maps', () => writeMaps(source, result, wanted, plan, context));

  const { runner, scratch, signal } = context;
  const onWarning = (message: string): void => void meta.warnings.push(message);
  const later = { runner, scratch, signal, onWarning, memory: context.memory - plan.threads * plan.arena };
  if (wholeFrameOutputs(emit).length > 0)
    await timed('hierarchies', async () => {
      const { emitHierarchies } = await import('./hierarchy/emit.js');
      const widened = { folder, meta: { ...meta, options: { ...meta.options, emit } } };
      Object.assign(meta.maps, await emitHierarchies(source, widened, later));
    });
  if (options.cuts.length > 0)
    await timed('cuts', async () => (await import('./cut/job.js')).runCutJobs(source, result, options.cuts, later));

  for (const [name, { file }] of Object.entries(meta.maps)) {
    if (name === 'mask' || options.emit.includes(name)) continue;
    rmSync(join(folder, file));
    delete meta.maps[name];
  }
  for (const file of readdirSync(folder).sort()) meta.files[file] = statSync(join(folder, file)).size;
  meta.execution.timings.total = secondsSince(start);
  writeFileSync(join(folder, 'meta.json'), `${JSON.stringify({ ...meta, ...context.remarks }, null, 2)}\n`);
  return meta;
}

export const processSmallImage = defineTask(
  import.meta.url,
  'processSmallImage',
  ({
    order,
    ...context
  }: { order: Order } & Pick<ImageContext, 'memory' | 'overhead' | 'scratch' | 'remarks'>): Promise<Meta> =>
    writeResult(order, { ...context, runner: inlineRunner }),
);

/** Fills an empty folder with the source's result, meta.json last, within `context.memory`. */
export async function processImage(
  source: Source,
  folder: string,
  options: ImageOptions,
  context: ImageContext,
): Promise<Meta> {
  const { runner, memory, overhead, scratch, stage, remarks } = context;
  const plan = planImage(source, options, runner.threads, context.tile);
  if (memory < plan.least) throw tooLittleMemory(source, plan.least, context);
  const order = { source, folder, options, plan };
  const meta = await (plan.small && !stage
    ? runner.run(processSmallImage, { order, memory, overhead, scratch, remarks }, { grouped: context.grouped })
    : writeResult(order, context));
  for (const warning of meta.warnings) context.onWarning?.(warning);
  context.onProgress?.(1);
  return meta;
}
