import { forEachLimited } from '../runtime/task.js';
import type { Input } from './discover.js';
import { dropNote, takeoverNote } from './dropped.js';
import { failedReport, isDiskFault, unwritable } from './faults.js';
import type { Job } from './job/job.js';
import type { Machine } from './machine.js';
import { findDataset, jobKey, planJob } from './plan.js';
import { createReport, recordRun } from './record.js';
import type { ImageReport, Report } from './report.js';
import { suspectsBeside, whileInFlight } from './suspects.js';
import type { ImageTask } from './task.js';
import { inWorkspace, type Workspace } from './workspace.js';

/** Follows a run. */
export interface Watcher {
  signal: AbortSignal;
  onNote(message: string): void;
  /** The images that will be computed, each with a measure of its share of the work. */
  onStart(tasks: (Input & { bytes: number })[]): void;
  onProgress(result: string, fraction: number, pixels: number): void;
  /** An image has been computed, or has failed. */
  onImage(image: ImageReport): void;
}

/** What the run holds for each image: its task, its line of the report, and their text at the end. */
const BYTES_PER_INPUT = 4096;
/** After a stop, how long images in flight get to close their files. */
const GRACE_MS = 1500;

/** Runs `work`, and then closes the machine. A stop closes it at once, and does not wait long for the work. */
function closingAfter(machine: Pick<Machine, 'close'>, signal: AbortSignal, work: Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    const stop = (): void => {
      machine.close().catch(() => {});
      setTimeout(resolve, GRACE_MS).unref();
    };
    signal.addEventListener('abort', stop);
    work
      .finally(() => {
        signal.removeEventListener('abort', stop);
        return signal.aborted || machine.close();
      })
      .then(resolve, reject);
  });
}

/** Adds each outcome to `images`. Throws only what would fail every further image too. */
async function computeAll(
  job: Job,
  tasks: ImageTask[],
  images: ImageReport[],
  workspace: Workspace,
  watcher: Watcher,
): Promise<void> {
  const { signal } = watcher;
  const { openMachine } = await import('./machine.js');
  const reserved = (tasks.length + images.length) * BYTES_PER_INPUT;
  const machine = await openMachine(job.options, reserved, watcher.onNote, tasks);
  watcher.onStart(tasks);

  async function compute(task: ImageTask, process: Machine['process']): Promise<void> {
    if (signal.aborted) return;
    const begun = performance.now();
    const onProgress = (fraction: number, pixels: number): void => watcher.onProgress(task.result, fraction, pixels);
    let image: ImageReport;
    try {
      image = await process(task, workspace, { signal, onProgress });
    } catch (error) {
      if (signal.aborted) return;
      if (isDiskFault(error)) throw unwritable(job.output, error);
      image = { ...failedReport(task, error), seconds: Math.round(performance.now() - begun) / 1000 };
    }
    images.push(image);
    watcher.onImage(image);
  }

  const suspects = suspectsBeside(workspace.folder);
  const suspected = new Set(tasks.filter(({ source }) => suspects.has(source)));
  const here: Machine['process'] = (task, ...rest) =>
    whileInFlight(workspace.folder, task.source, () => machine.process(task, ...rest));
  const trusted = tasks.filter((task) => !suspected.has(task));
  await closingAfter(
    machine,
    signal,
    forEachLimited(trusted, machine.lanes, (task) => compute(task, here)),
  );
  if (suspected.size === 0 || signal.aborted) return;

  const { Crash, openIsolated } = await import('./isolated.js');
  const isolated = openIsolated(job.options, reserved);
  const apart: Machine['process'] = async (task, ...rest) => {
    try {
      const image = await isolated.process(task, ...rest);
      suspects.clear(task.source);
      return image;
    } catch (error) {
      if (!(error instanceof Crash)) suspects.clear(task.source);
      throw error;
    }
  };
  await closingAfter(
    isolated,
    signal,
    forEachLimited(suspected, 1, (task) => compute(task, apart)),
  );
}

/** Brings the output folder up to date with the inputs. After a stop it gives the report of what was done so far. */
export async function runJob(job: Job, watcher: Watcher, { mayBeEmpty = false } = {}): Promise<Report> {
  const started = Date.now();
  const { inputs, notes } = await findDataset(job, { mayBeEmpty });
  if (!mayBeEmpty) notes.forEach(watcher.onNote);
  return inWorkspace(job.output, jobKey(job), async (workspace) => {
    await workspace.waitForTurn(
      (pid) => watcher.onNote(`waiting for process ${pid}, which runs the same job`),
      watcher.signal,
    );
    const { tasks, settled: images, changing } = await planJob(job, inputs, watcher.signal);
    for (const { source } of changing) watcher.onNote(`${source} is still changing, and waits for the next run`);
    for (const image of images) if (image.status === 'failed') watcher.onImage(image);
    // These were published just before their run died.
    const suspects = suspectsBeside(workspace.folder);
    for (const { source, status } of images) if (status === 'skipped') suspects.clear(source);
    for (const note of [dropNote(tasks, job.output), takeoverNote(tasks, job.output)]) if (note) watcher.onNote(note);

    const finish = async (): Promise<Report> => {
      const report = createReport(started, images, inputs.length - images.length);
      await recordRun(report, job, workspace, watcher.onNote);
      return report;
    };
    try {
      if (tasks.length > 0 && !watcher.signal.aborted) await computeAll(job, tasks, images, workspace, watcher);
    } catch (error) {
      if (isDiskFault(error)) await finish().catch(() => {});
      throw error;
    }
    return finish();
  });
}
