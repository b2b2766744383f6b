// What `info` reports: the inputs are found, opened and planned just as `run` would, and no pixel is read.
import { availableParallelism } from 'node:os';
import { discover, type Input } from '../../batch/discover.js';
import { failedReport } from '../../batch/faults.js';
import type { Options } from '../../batch/job/job.js';
import { openTask, taskMaker } from '../../batch/task.js';
import type { Placement } from '../../core/raster/placement.js';
import type { Source } from '../../io/read/source.js';
import type { ImageOptions } from '../../pipeline/options.js';
import { planImage } from '../../pipeline/plan.js';
import { idleMemory, LEAST_BUDGET, MIB } from '../../runtime/memory.js';

/** What a run holds for its list of images. */
const LIST_BYTES = MIB;

export interface ImageInfo
  extends Pick<
      Source,
      | 'format'
      | 'layout'
      | 'width'
      | 'height'
      | 'depth'
      | 'frames'
      | 'bands'
      | 'type'
      | 'warnings'
      | 'axesFrom'
      | 'series'
      | 'bandFacts'
    >,
    Placement {
  source: string;
  /** One value, or one for each band where they differ. */
  nodata?: number | (number | null)[];
  nodataIn?: 'any';
  /** What can mask a pixel. */
  masks: ('nodata' | 'alpha' | 'internal' | 'file' | 'non-finite' | 'slices')[];
  /** The files beside it that have a say. */
  sidecars: string[];
  /** Values for `--memory`, in bytes: to hold the image, and to stream it on these threads or on one. */
  memory: { threads: number; inMemory: number; least: number; leastOnOneThread: number };
}

function masksOf({ nodata, alphas, hasMask, masks: files, type, longIntegers, maskable }: Source): ImageInfo['masks'] {
  const causes = {
    nodata: nodata !== undefined,
    alpha: alphas.length > 0,
    internal: hasMask,
    file: files !== undefined,
    'non-finite': type[0] === 'f' && !longIntegers,
  };
  const masks = Object.entries(causes).flatMap(([name, applies]) => (applies ? [name] : [])) as ImageInfo['masks'];
  // A folder is described by its first slice, and a later one may have a mask of its own.
  return maskable && masks.length === 0 ? ['slices'] : masks;
}

function nodataOf({ nodata }: Source): Pick<ImageInfo, 'nodata' | 'nodataIn'> {
  if (!nodata) return {};
  const values = nodata.values.map((value) => (Number.isNaN(value) ? null : value));
  return {
    nodata: new Set(values).size === 1 ? nodata.values[0] : values,
    ...(nodata.in === 'any' && { nodataIn: 'any' }),
  };
}

async function describe(image: Source, options: ImageOptions, threads: number): Promise<ImageInfo> {
  const { path, format, layout, width, height, depth, frames, bands, type, georeference, spacing, warnings } = image;
  const { axesFrom, series, bandFacts, sidecars = [] } = image;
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
    ...nodataOf(image),
    ...{ axesFrom, series, bandFacts, sidecars },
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
  const search = { base: process.cwd(), excluded: [], reading: options };
  const { inputs, empty } = await discover(names, search);
  const barren = empty.map((source): Input => ({ source, result: '', problem: 'there are no images there' }));
  const makeTask = taskMaker({ options, cuts: [] });
  for (const input of [...inputs, ...barren]) {
    try {
      const task = makeTask(input);
      yield await describe(await openTask(task), task.options, options.threads ?? availableParallelism());
    } catch (error) {
      yield { source: input.source, error: failedReport(input, error).error };
    }
  }
}
