// The files that are made from a set of regions. All of them stream, and no byte depends on the memory or the threads.
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { extname, join } from 'node:path';
import { chunkShape } from '../../core/atoms/runs.js';
import { cellShape } from '../../core/regions/sums.js';
import type { Source } from '../../io/read/source.js';
import { labelFile } from '../../io/result/labels.js';
import type { WorkContext } from '../../runtime/context.js';
import type { Grid } from '../values/grid.js';
import type { Labelling } from '../values/labelling.js';
import { duringPart, forSize, withLanes } from './blocks.js';
import { checkLabelsFit, writeLabelFile } from './labels.js';
import {
  arenaBytes,
  type Demand,
  firstBands,
  KEPT_BYTES,
  labelDemand,
  type Output,
  pictureDemand,
  picturePasses,
  tableDemand,
} from './need.js';
import type { OutputFiles, OutputOptions } from './options.js';
import { bandsWithin, decodeOnce, type Reading, type Selection, selectBands } from './sources.js';

export { outputsNeed } from './need.js';
export type { OutputFiles, OutputOptions } from './options.js';

/** The time that each output takes, roughly, for the progress. */
const EFFORT: Record<Output, number> = { labels: 1, table: 2, polygons: 3, mean: 3, contours: 4 };

/** As many threads as fit, and the memory that is left over. */
function share(context: WorkContext, { lane, fixed }: Demand): { context: WorkContext; room: number } {
  const limited = withLanes(context, lane, context.memory - fixed);
  const spare = Math.max(0, context.memory - fixed - limited.runner.threads * lane);
  // Of a large share, half is left for garbage that is not yet collected.
  return { context: limited, room: Math.max(spare / 2, Math.min(spare, KEPT_BYTES)) };
}

async function writeAll(
  labelling: Labelling,
  files: OutputFiles,
  options: OutputOptions,
  whole: WorkContext,
): Promise<void> {
  const { grid } = labelling;
  const { shown, thumbnail, compression = 'deflate' } = options;
  const outputs = (Object.keys(EFFORT) as Output[]).filter((output) => files[output] !== undefined);
  const effortOf = (some: Output[]): number =>
    some.reduce((sum, output) => sum + (files[output] ? EFFORT[output] : 0), 0);
  const regions = labelling.counts.reduce((a, b) => Math.max(a, b));
  const arenas = whole.runner.threads * arenaBytes(grid, options.measured?.bands ?? 3, regions);
  let [done, held] = [0, 0];
  const start = (next: Output[], demand: Demand): ReturnType<typeof share> => {
    const from = done;
    done += effortOf(next) / effortOf(outputs);
    return share({ ...duringPart(whole, from, done), memory: whole.memory - held - arenas }, demand);
  };
  const decoded = async (source: Source, reading: Reading): Promise<Source> => {
    const { source: readable, held: copy } = await decodeOnce(source, reading, {
      ...whole,
      memory: whole.memory - held,
    });
    held += copy;
    return readable;
  };

  if (files.labels) {
    const file = labelFile(files.labels, grid, options.labelType, compression);
    checkLabelsFit(labelling, file);
    await writeLabelFile(labelling, file, start(['labels'], labelDemand(grid)).context);
  }

  const passes = shown ? picturePasses(outputs, shown) : 0;
  const forPictures =
    shown && passes > 0 ? pictureDemand(grid, selectBands(shown, firstBands(shown), true).source) : undefined;
  const reserve = (demand?: Demand): number => (demand ? demand.fixed + whole.runner.threads * demand.lane : 0);
  let selection: Selection | undefined;
  if (files.table || files.polygons) {
    let { measured } = options;
    const demand = tableDemand(grid, files.polygons, measured, regions);
    const within = shown && measured && bandsWithin(shown, measured);
    const hasOwnMask = Boolean(within) && shown?.bands === measured?.bands;
    if (measured) {
      const reserved = Math.max(reserve(demand), reserve(forPictures));
      const reading = { cell: cellShape(grid, measured.bands), passes: 1 + (within ? passes : 0), reserved };
      measured = await decoded(measured, reading);
      if (within) selection = selectBands(measured, within.slice(0, 3), hasOwnMask);
    }
    const { context, room } = start(['table', 'polygons'], demand);
    const { writeTables } = await import('./tables.js');
    await writeTables(labelling, files, { ...options, measured, hasOwnMask, room }, context);
  }

  if (!shown || !forPictures) return;
  selection ??= selectBands(shown, firstBands(shown), true);
  const reading = { cell: chunkShape(grid), passes, reserved: reserve(forPictures) };
  selection = { ...selection, source: await decoded(selection.source, reading) };
  const { writePicture } = await import('./pictures.js');
  for (const kind of ['mean', 'contours'] as const) {
    const path = files[kind];
    if (!path) continue;
    const format = extname(path).toLowerCase() === '.png' ? 'png' : 'tiff';
    const { context, room } = start([kind], forPictures);
    await writePicture(
      labelling,
      { kind, path, options: { format, compression }, selection, room, thumbnail },
      context,
    );
  }
}

/** Refuses, before any work, what the headers show that a file cannot hold. */
export async function checkOutputs(grid: Grid, { polygons }: OutputFiles, options: OutputOptions): Promise<void> {
  if (polygons) await (await import('./tables.js')).checkPolygonFile(polygons, grid, options);
}

/** Each file appears only once it is whole. Pictures need `options.shown`. */
export async function writeOutputs(
  labelling: Labelling,
  files: OutputFiles,
  options: OutputOptions,
  given: WorkContext,
): Promise<void> {
  if ((files.mean || files.contours) && !options.shown) throw new Error('a picture needs the pixels to show');
  const scratch = join(given.scratch, `outputs-${randomUUID()}`);
  try {
    await writeAll(labelling, files, options, {
      ...forSize(given, labelling, [options.shown, options.measured]),
      scratch,
    });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
