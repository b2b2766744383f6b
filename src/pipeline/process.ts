// One source to one result folder, by its plan.

import { recordSource } from '../io/read/record.js';
import type { Source } from '../io/read/source.js';
import { warningsOf } from '../io/read/warnings.js';
import { FORMAT_VERSION, type Meta } from '../io/result/meta.js';
import { defineTask, inlineRunner } from '../runtime/task.js';
import { computeHierarchies } from './compute.js';
import type { Writing } from './cut/to-files.js';
import type { Tally } from './maps/frames.js';
import { admit } from './need.js';
import type { ImageContext } from './options.js';
import type { ImagePlan } from './plan.js';
import { preparedImage } from './prepare.js';
import { ResultDraft } from './result-draft.js';
import { inStages, needOf } from './stages.js';

async function describe(source: Source, plan: ImagePlan, context: ImageContext): Promise<Meta> {
  const { cuts: _, ...options } = plan.options;
  const { width, height, depth, frames, georeference, spacing } = source;
  const { bands, type } = preparedImage(source, options);
  return {
    formatVersion: FORMAT_VERSION,
    source: { ...recordSource(source), type: source.type, bands: source.channelCount - source.alphas.length },
    image: { width, height, depth, frames, bands, type },
    georeference,
    spacing,
    options: { ...options, connectivity: plan.compute.connectivity },
    maps: {},
    files: {},
    warnings: [...plan.warnings],
    execution: {
      backend: 'cpu',
      blocks: { cpu: 0, gpu: 0 },
      threads: context.runner.threads,
      streamed: context.streamed === true,
      timings: {},
    },
  };
}

function recordBackend({ execution }: Meta, { blocks, declined }: Tally, { stage }: ImageContext): void {
  execution.blocks = blocks;
  if (blocks.gpu > 0) execution.backend = blocks.cpu > 0 ? 'mixed' : 'gpu';
  if (stage) execution.device = stage.device;
  if (declined.size > 0) execution.declined = [...declined];
}

/** Spares the outputs a second decoding, if they read the very bands that the copy has. */
function readingCopy(writing: Writing, copy?: Source): Writing {
  const { shown, measured } = writing;
  if (!copy || (measured && measured !== shown)) return writing;
  return { ...writing, shown: copy, measured: measured && copy };
}

async function writeResult(plan: ImagePlan, folder: string, outer: ImageContext): Promise<Meta> {
  const start = performance.now();
  const meta = await describe(plan.compute.source, plan, outer);
  const draft = new ResultDraft(folder, meta);
  const context = { ...outer, onWarning: (message: string): void => void meta.warnings.push(message) };
  const stage = inStages(plan.stages, context, meta.execution.timings);

  const { hierarchies, tally, spilled } = await computeHierarchies(plan.compute, stage, draft);
  if (tally) recordBackend(meta, tally, context);
  if (hierarchies.atoms) {
    const { ATOMS_FILE, writeAtoms } = await import('./atoms/file.js');
    writeAtoms(draft.pathOf(ATOMS_FILE), hierarchies.atoms);
    meta.atoms = { file: ATOMS_FILE, masked: hierarchies.atoms.masked };
  }
  for (const [index, { name, cut, writing }] of plan.cuts.entries()) {
    const { cutToFiles } = await import('./cut/to-files.js');
    const files = Object.fromEntries(
      Object.entries(writing.files).map(([output, file]) => [output, draft.pathOf(file)]),
    );
    const onWarning = (message: string): void => context.onWarning(name ? `cut ${name}: ${message}` : message);
    const counts = await stage(`cuts ${index}`, (context) =>
      cutToFiles(hierarchies, cut, { ...readingCopy(writing, spilled), files }, { ...context, onWarning }),
    );
    meta.regions ??= counts;
  }
  meta.warnings.unshift(...warningsOf(plan.compute.source));
  meta.execution.timings.total = Math.round(performance.now() - start) / 1000;
  await draft.finish(context.remarks);
  return meta;
}

type Portable = Pick<ImageContext, 'memory' | 'overhead' | 'streamed' | 'scratch' | 'remarks'>;

export const processSmallImage = defineTask(
  import.meta.url,
  'processSmallImage',
  ({ plan, folder, ...context }: { plan: ImagePlan; folder: string } & Portable): Promise<Meta> =>
    writeResult(plan, folder, { ...context, runner: inlineRunner }),
);

/** Fills an empty folder with the result, meta.json last, within `context.memory`. */
export async function processImage(plan: ImagePlan, folder: string, given: ImageContext): Promise<Meta> {
  const context = admit(plan.compute.source.path, needOf(plan.stages), given);
  const { runner, memory, overhead, streamed, scratch, stage, remarks, grouped } = context;
  const meta = await (plan.small && !stage
    ? runner.run(processSmallImage, { plan, folder, memory, overhead, streamed, scratch, remarks }, { grouped })
    : writeResult(plan, folder, plan.small ? { ...context, runner: { ...runner, threads: 1 } } : context));
  for (const warning of meta.warnings) context.onWarning?.(warning);
  context.onProgress?.(1);
  return meta;
}
