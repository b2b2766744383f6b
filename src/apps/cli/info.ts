// What `info` reports: the inputs are found, opened and planned just as `run` would, and no pixel is read.
import { availableParallelism } from 'node:os';
import { discover, type Input } from '../../batch/discover.js';
import { failedReport } from '../../batch/faults.js';
import type { Options } from '../../batch/job/job.js';
import { isVolume } from '../../batch/slices.js';
import { taskMaker } from '../../batch/task.js';
import type { Placement } from '../../core/raster/placement.js';
import { openSource } from '../../io/read/open.js';
import type { Source } from '../../io/read/source.js';
import type { ImageOptions } from '../../pipeline/options.js';
import { planImage } from '../../pipeline/plan.js';
import { idleMemory, LEAST_BUDGET, MIB } from '../../runtime/memory.js';

/** What a run holds for its list of images. */
const LIST_BYTES = MIB;

export interface ImageInfo
  extends Pick<
      Source,
      'format' | 'layout' | 'width' | 'height' | 'depth' | 'frames' | 'bands' | 'type' | 'nodata' | 'warnings'
    >,
    Placement {
  source: string;
  /** What can mask a pixel. */
  masks: ('nodata' | 'alpha' | 'internal' | 'non-finite' | 'slices')[];
  /** Values for `--memory`, in bytes: to hold the image, and to stream it on these threads or on one. */
  memory: { threads: number; inMemory: number; least: number; leastOnOneThread: number };
}

function masksOf({ nodata, alphas, hasMask, type, longIntegers, maskable }: Source): ImageInfo['masks'] {
  const causes = {
    nodata: nodata !== undefined,
    alpha: alphas.length > 0,
    internal: hasMask,
    'non-finite': type[0] === 'f' && !longIntegers,
  };
  const masks = Object.entries(causes).flatMap(([name, applies]) => (applies ? [name] : [])) as ImageInfo['masks'];
  // A folder is described by its first slice, and a later one may have a mask of its own.
  return maskable && masks.length === 0 ? ['slices'] : masks;
}

async function describe(image: Source, options: ImageOptions, threads: number): Promise<ImageInfo> {
  const { path, format, layout, width, height, depth, frames, bands, type, nodata, georeference, spacing, warnings } =
    image;
  const needs = async (kind: 'least' | 'inMemory', count: number): Promise<number> =>
    idleMemory(count) + LIST_BYTES + Math.max(LEAST_BUDGET, (await planImage(image, options, count))[kind]);
  const memory = {
    threads,
    inMemory: await needs('inMemory', threads),
    least: await needs('least', threads),
    leastOnOneThread: await needs('least', 1),
  };
  const shape = { width, height, depth, frames, bands, type };
  return {
    source: path,
    format,
    layout,
    ...shape,
    masks: masksOf(image),
    nodata,
    georeference,
    spacing,
    memory,
    warnings,
  };
}

export async function* describeInputs(
  names: string[],
  options: Options,
): AsyncGenerator<ImageInfo | { source: string; error?: string }> {
  const search = { base: process.cwd(), excluded: [], isVolume: options.stack === 'volume' ? isVolume : undefined };
  const { inputs, empty } = await discover(names, search);
  const barren = empty.map((source): Input => ({ source, result: '', problem: 'there are no images there' }));
  const makeTask = taskMaker({ options, cuts: [] });
  for (const input of [...inputs, ...barren]) {
    try {
      const task = makeTask(input);
      yield await describe(
        await openSource(task.source, task.options),
        task.options,
        options.threads ?? availableParallelism(),
      );
    } catch (error) {
      yield { source: input.source, error: failedReport(input, error).error };
    }
  }
}
