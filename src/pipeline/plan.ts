// The one plan of an image's result: its stages, the threads that they can use and the memory that they need.
import { pixelCount } from '../core/raster/box.js';
import { defaultConnectivity } from '../core/raster/grid.js';
import type { Source } from '../io/read/source.js';
import { MIB } from '../runtime/memory.js';
import { type ComputePlan, planHierarchies } from './compute.js';
import type { Cut } from './cut/cut.js';
import { mapsCut, needsGradient } from './cut/request.js';
import type { Writing } from './cut/to-files.js';
import { usesWeights } from './hierarchy/names.js';
import { totals } from './need.js';
import type { ImageOptions } from './options.js';
import { needOf, type Stage } from './stages.js';
import { gridOf } from './values/grid.js';
import { MERGE } from './values/hierarchies.js';

/** Up to this, an image is one thread's work: a batch then keeps every thread busy with less talk between them. */
const SMALL_PIXELS = 2 ** 20;
/** Up to this, the work around an image costs about as much as the work on it. */
const GROUPED_PIXELS = 2 ** 18;
/** Arenas up to this size are part of an idle thread's allowance. */
const USUAL_ARENA = 24 * MIB;

/** Plain data. */
export interface ImagePlan {
  options: ImageOptions;
  compute: ComputePlan;
  /** Their files are named from the result's folder. */
  cuts: { name?: string; cut: Cut; writing: Writing }[];
  stages: Stage[];
  warnings: string[];
  /** Whether the whole image is one task, and whether it gains by sharing that task's thread with other images. */
  small: boolean;
  grouped: boolean;
  /** Bytes beyond the idle process: with values in scratch files, and with all of them in memory. */
  least: number;
  inMemory: number;
  /** What the threads still hold when it is done, since an arena cannot shrink. */
  lingering: number;
  /** The values that threads may have shared, which last until each thread collects its garbage. */
  shared: number;
}

/** The first cut's ‘size’ and ‘minArea’ guide the search for objects or cells, whose number then comes from the image. */
function guided({ segment, cuts }: ImageOptions): Pick<ImageOptions, 'segment' | 'cuts'> {
  if (!segment || segment.find === 'regions' || cuts.length === 0) return { segment, cuts };
  const [{ size, ...first }, ...others] = cuts;
  return { segment: { ...segment, size, minArea: first.minArea }, cuts: [first, ...others] };
}

function isSmall({ frames, bands, ...shape }: Source): boolean {
  return pixelCount(shape) * frames * Math.ceil(bands / 4) <= SMALL_PIXELS;
}

/** Opens the weights and the markers too, so that those that do not fit are refused before the work. */
export async function planImage(
  source: Source,
  options: ImageOptions,
  poolThreads: number,
  tile?: number,
): Promise<ImagePlan> {
  const { metric, colour, smooth, emit } = options;
  const { segment, cuts: jobs } = guided(options);
  const connectivity = options.connectivity ?? defaultConnectivity(source);
  const grid = gridOf(source, connectivity);
  const small = isSmall(source);
  const threads = small ? 1 : poolThreads;
  const warnings: string[] = [];

  const keep = [
    ...(segment ? [MERGE] : []),
    ...options.cuts.flatMap(mapsCut),
    ...(options.cuts.some(needsGradient) ? ['gradient'] : []),
  ];
  const weights = usesWeights({ emit: [...emit, ...keep], weights: options.weights })
    ? await (await import('./hierarchy/weights.js')).openWeights(options.weights as string, grid)
    : undefined;
  const compute = await planHierarchies(
    { source, metric, colour, smooth, connectivity, tile, weights, segment, emit, keep },
    threads,
  );

  const stages = [...compute.stages];
  const cuts: ImagePlan['cuts'] = [];
  for (const job of jobs) {
    const [{ filesIn, openCut, openWriting }, { cutToFilesStage }] = await Promise.all([
      import('./cut/job.js'),
      import('./cut/to-files.js'),
    ]);
    const files = filesIn('', job, grid, options, (message) =>
      warnings.push(job.name ? `cut ${job.name}: ${message}` : message),
    );
    const [cut, writing] = [await openCut(job, grid), await openWriting(files, job, grid, source, options)];
    stages.push({ name: `cuts ${cuts.length}`, ...cutToFilesStage(compute.known, cut, writing, threads) });
    cuts.push({ name: job.name, cut, writing: { ...writing, thumbnail: true } });
  }

  const need = needOf(stages);
  // Frames share a decoder's cache, and a hierarchy or a cut takes long enough by itself.
  const plain = source.frames * source.depth === 1 && stages.every(({ name }) => name === 'maps');
  const lingering = poolThreads * Math.max(0, need.arenas / threads - USUAL_ARENA);
  const grouped = small && plain && pixelCount(source) <= GROUPED_PIXELS;
  return {
    options: { ...options, segment },
    compute,
    cuts,
    stages,
    warnings: [...compute.warnings, ...warnings],
    small,
    grouped,
    lingering,
    shared: small ? 0 : need.values,
    ...totals(need),
  };
}
