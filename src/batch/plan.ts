import { existsSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { InputError, UsageError } from '../core/errors.js';
import { discover, type Input, type Search, statOrCause } from './discover.js';
import { failedReport } from './faults.js';
import { FOLDS_ALL, type Folding, folded, foldingAt } from './folding.js';
import type { Job } from './job/job.js';
import { digest, isWithin, realPath } from './paths.js';
import { type ImageReport, REPORT_FILE } from './report.js';
import { type ImageTask, skippedReport, taskMaker } from './task.js';
import { WORKSPACES } from './workspace.js';

/** What a run has to do. */
interface Plan {
  tasks: ImageTask[];
  /** The images that are up to date, or that are already known to fail. */
  settled: ImageReport[];
  /** The images that are still being written, and wait for the next run. */
  changing: Input[];
}

export interface Scope extends Pick<Search, 'permits'> {
  /** On a schedule, finding no image is no error. */
  mayBeEmpty?: boolean;
}

interface Dataset {
  inputs: Input[];
  notes: string[];
}

const INPUTS_PER_TURN = 256;

/** The same for two runs that would do the same work. */
export function jobKey({ base, inputs, output, options }: Job): string {
  return digest([base, inputs, output, options.shard]);
}

/** The files and folders of weights, masks, markers and edits. */
export function companionsOf({ options, cuts }: Job): string[] {
  return [options.weights, options.mask, ...cuts.flatMap(({ markers, edits }) => [markers, edits])].filter(
    (path) => path !== undefined,
  );
}

/** By real paths, since a link or another case can name the same place. A source that is a link is in two places. */
function wouldReplace(target: string, source: string): boolean {
  if (!existsSync(target)) return false;
  const places = [realPath(source), join(realPath(dirname(source)), basename(source))];
  return places.some((place) => isWithin(realPath(target), place));
}

/** Drops an image that was named twice, and refuses inputs whose results would meet each other or a source. */
function withOwnFolders(inputs: Input[], output: string, folding: Folding): Input[] {
  const keyOf = (result: string): string => folded(result, folding);
  const owners = new Map<string, Input>();
  function refuse(a: Input, b: Input): never {
    throw new UsageError(
      `${a.source} and ${b.source} would share the result folder ${join(output, a.result)}; ` +
        'give a folder that holds both as the input, or run them with different output folders',
    );
  }
  for (const input of inputs.filter(({ problem }) => !problem)) {
    const owner = owners.get(keyOf(input.result));
    if (!owner) owners.set(keyOf(input.result), input);
    else if (realPath(owner.source) !== realPath(input.source)) refuse(owner, input);
  }
  for (const [key, input] of owners) {
    for (let above = posix.dirname(key); above !== '.'; above = posix.dirname(above))
      if (owners.has(above)) refuse(owners.get(above) as Input, input);
    const [top] = key.split('/');
    if (top === WORKSPACES || top === 'index.html' || REPORT_FILE.test(top))
      throw new UsageError(`${input.source}: an output folder has its own ${top}; rename the input`);
    if (wouldReplace(join(output, input.result), input.source))
      throw new UsageError(`${input.source}: its result folder would take its place; choose another output folder`);
  }
  return [...inputs.filter(({ problem }) => problem), ...owners.values()];
}

/** Names that differ on any file system need no question to this one. */
function withDistinctResults(inputs: Input[], output: string): Input[] {
  try {
    return withOwnFolders(inputs, output, FOLDS_ALL);
  } catch {
    return withOwnFolders(inputs, output, foldingAt(output));
  }
}

/** By name, so that shards agree even if files arrive between their starts. */
function inShard({ result }: Input, shard: string): boolean {
  const [index, count] = shard.split('/').map(Number);
  return Number.parseInt(digest(result, 12), 16) % count === index % count;
}

export async function findDataset(job: Job, { permits, mayBeEmpty }: Scope): Promise<Dataset> {
  const { base, output, options } = job;
  const companions = companionsOf(job);
  for (const path of companions) {
    const stats = statOrCause(path);
    if (typeof stats === 'string') throw new InputError(`${path}: ${stats}`);
  }
  const found = await discover(job.inputs, { permits, base, excluded: [output, ...companions], reading: options });
  const { passedOver, empty } = found;

  const notes = empty.map((name) => `no images in ${name}`);
  if (passedOver.length > 0) {
    const others = passedOver.length > 1 ? ` and ${passedOver.length - 1} more` : '';
    notes.push(`passed over ${passedOver[0]}${others}: not named like an image (give such a file by name to read it)`);
  }
  if (found.inputs.length === 0 && !mayBeEmpty) throw new InputError(notes.join('; ') || 'no images among the inputs');
  // A mistyped path should not leave an output folder behind.
  const [first] = found.inputs;
  if (found.inputs.length === 1 && first.problem && !mayBeEmpty)
    throw new InputError(`${first.source}: ${first.problem}`);
  const inputs = withDistinctResults(found.inputs, output);
  return { inputs: inputs.filter((input) => !options.shard || inShard(input, options.shard)), notes };
}

/** Watches the files that changed a moment ago, and takes those that still do out of the tasks. */
async function awaitQuiet(plan: Plan, job: Job, signal: AbortSignal): Promise<Plan> {
  const settleMs = (job.options.settle ?? 0) * 1000;
  const now = Date.now();
  const fresh = plan.tasks.filter(({ changed }) => settleMs > 0 && now - changed < settleMs);
  if (fresh.length === 0) return plan;
  const latest = fresh.reduce((most, { changed }) => Math.max(most, changed), 0);
  await sleep(Math.min(settleMs, latest + settleMs - now), undefined, { signal }).catch(() => {});
  const makeTask = taskMaker(job);
  const changing = new Set(
    fresh.filter((task) => {
      try {
        return makeTask(task).fingerprint !== task.fingerprint;
      } catch {
        return true;
      }
    }),
  );
  return { ...plan, tasks: plan.tasks.filter((task) => !changing.has(task)), changing: [...changing] };
}

/** Sorts the images into those to do and those to leave. It reads no image and writes nothing. */
export async function planJob(job: Job, inputs: Input[], signal: AbortSignal): Promise<Plan> {
  const plan: Plan = { tasks: [], settled: [], changing: [] };
  const makeTask = taskMaker(job);
  for (const [index, input] of inputs.entries()) {
    // Synchronous calls are several times cheaper here; the pauses let signals and heartbeats through.
    if (index % INPUTS_PER_TURN === INPUTS_PER_TURN - 1) await nextTurn();
    if (signal.aborted) break;
    try {
      const task = makeTask(input);
      const skipped = job.options.force ? undefined : skippedReport(task, job.output);
      if (skipped) plan.settled.push(skipped);
      else plan.tasks.push(task);
    } catch (error) {
      plan.settled.push(failedReport(input, error));
    }
  }
  return awaitQuiet(plan, job, signal);
}
