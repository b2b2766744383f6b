// Cuts every result in a folder, each into its own result folder, for the command line.

import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { failedReport, isDiskFault, unwritable } from '../batch/faults.js';
import { gatheredTable, gatherResults } from '../batch/gather.js';
import { createReport } from '../batch/record.js';
import type { ImageReport, Report } from '../batch/report.js';
import type { Watcher } from '../batch/run.js';
import { refreshContactSheet } from '../batch/sheet/contact-sheet.js';
import { META_FILE } from '../batch/stored.js';
import { createPairing, pairedCut } from '../batch/task.js';
import { InputError, UsageError } from '../core/errors.js';
import { pixelCount } from '../core/raster/box.js';
import { naturalCompare } from '../io/read/names.js';
import { isZarrFolder } from '../io/read/stamps.js';
import { openResult, type Result } from '../io/result/open.js';
import { whyNoResult } from '../io/result/validate.js';
import { recordCut } from '../pipeline/cut/in-place.js';
import { filesIn } from '../pipeline/cut/job.js';
import { type CutJob, outputsOf, SEGMENT_OUTPUTS } from '../pipeline/cut/request.js';
import { completeCut, gridOfResult, heldCut } from '../pipeline/stored.js';
import { cutResult } from './cut-result.js';
import type { Working } from './work.js';

/** The paths of the results below a folder, with forward slashes. */
function resultsBelow(folder: string, path = ''): string[] {
  if (existsSync(join(folder, path, META_FILE))) return [path];
  if (isZarrFolder(join(folder, path))) return [];
  return readdirSync(join(folder, path), { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !entry.name.startsWith('.'))
    .flatMap(({ name }) => resultsBelow(folder, path ? `${path}/${name}` : name));
}

/** What is not said is as in the result's own cut of that name. */
function jobFor(result: Result, given: CutJob, gather: boolean): CutJob {
  const { outputs: held, vector, simplify, labelType, measure } = heldCut(result, given.name) ?? {};
  const outputs = outputsOf(given, held ?? (result.meta.options.segment ? SEGMENT_OUTPUTS : ['labels']));
  const wanted = gather && !outputs.includes('table') ? [...outputs, 'table' as const] : outputs;
  return completeCut({ vector, simplify, labelType, measure, ...given, outputs: wanted }, result);
}

async function cutInPlace(
  result: Result,
  job: CutJob,
  source: string | undefined,
  options: Working,
): Promise<Omit<ImageReport, 'source' | 'result'>> {
  const begun = performance.now();
  const { folder, meta } = result;
  const grid = gridOfResult(result);
  const notes: string[] = [];
  const files = filesIn(folder, job, grid, meta.options, (message) => notes.push(message));
  const { value: counts, warnings } = await cutResult(result, { ...job, source, thumbnail: true }, files, {
    ...options,
    scratch: folder,
  });
  const dropped = await recordCut(result, job, Object.values(files), counts);
  if (dropped.length > 0)
    notes.push(
      `dropped ${dropped.join(', ')}, which held other regions; name them in ‘outputs’ to keep them up to date`,
    );
  const all = [...warnings, ...notes];
  return {
    status: 'done',
    seconds: Math.round(performance.now() - begun) / 1000,
    pixels: pixelCount(grid) * grid.frames,
    regions: counts?.reduce((sum, count) => sum + count, 0),
    warnings: all.length > 0 ? all : undefined,
  };
}

/** One bad result does not stop the rest. After a stop, the report has what was done so far. */
export async function cutFolder(
  dir: string,
  given: CutJob,
  { gather: asked, source, ...limits }: Working & { gather?: boolean; source?: string },
  watcher: Watcher,
): Promise<Report> {
  const started = Date.now();
  const { signal } = watcher;
  const root = resolve(dir);
  if (!statSync(root, { throwIfNoEntry: false })?.isDirectory()) throw new InputError(await whyNoResult(dir));
  const names = resultsBelow(root).sort(naturalCompare);
  if (names.length === 0)
    throw new InputError(`${dir} holds no results; make some with "ultrashed segment ${dir} --out results"`);
  const inputs = names.map((name) => ({ source: join(root, name), result: name || basename(root) }));
  watcher.onStart(inputs.map((input) => ({ ...input, bytes: 1 })));
  // A table that was gathered before would no longer match.
  const gather = asked || (await gatheredTable(root, given.name)) !== undefined;
  const pair = createPairing();
  const images: ImageReport[] = [];
  for (const input of inputs) {
    let image: ImageReport;
    try {
      const result = await openResult(input.source);
      const pixels = pixelCount(result.meta.image) * result.meta.image.frames;
      const job = jobFor(result, pairedCut(given, pair, input), gather);
      const onProgress = (fraction: number): void => watcher.onProgress(input.result, fraction, pixels);
      image = {
        ...input,
        ...(await cutInPlace(result, job, source && pair(source, input), { ...limits, signal, onProgress })),
      };
    } catch (error) {
      if (signal.aborted) break;
      if (isDiskFault(error)) throw unwritable(root, error);
      if (error instanceof UsageError && inputs.length === 1) throw error;
      image = failedReport(input, error);
    }
    images.push(image);
    watcher.onImage(image);
  }
  // A result that failed, or was not reached, still has the table of the labels that it holds.
  if (gather && names[0] !== '') await gatherResults(root, names, given.name);
  await refreshContactSheet(names[0] === '' ? dirname(root) : root);
  return createReport(started, images, inputs.length - images.length);
}
