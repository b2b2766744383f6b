// What a worker does with each kind of task.

import { join } from 'node:path';
import type { Job as QueueTask } from 'bullmq';
import { InputError } from '../../core/errors.js';
import { failedReport } from '../faults.js';
import { type Job, placeName, readJob } from '../job/job.js';
import type { Machine } from '../machine.js';
import { isWithin } from '../paths.js';
import { companionsOf } from '../plan.js';
import { createReport, recordRun } from '../record.js';
import type { ImageReport, Report } from '../report.js';
import type { Watcher } from '../run.js';
import { skippedReport, taskMaker } from '../task.js';
import { inWorkspace } from '../workspace.js';
import type { Connection, ImageMessage, RunMessage } from './connection.js';
import type { Roots } from './roots.js';
import { forgetFailedScans, submit } from './submit.js';

export interface Service {
  connection: Connection;
  machine: Machine;
  /** For an image that was in flight when a worker died. */
  isolated: Pick<Machine, 'process' | 'close'>;
  roots: Roots;
  watcher: Watcher;
  /** How long after a worker's last sign of life its tasks go to another. */
  leaseSeconds: number;
}

/** A worker's workspace stands for no job, so that no local run waits for it. */
const NO_JOB = '0';

/** A job from the queue is checked like one from a file, since another version may have put it there. */
function checkedJob({ base, ...given }: Job, roots: Roots): Job {
  const job = readJob(given, { base, name: placeName });
  roots.require(job.output, ...companionsOf(job));
  return job;
}

export async function serveImage(
  { data }: QueueTask<ImageMessage>,
  machine: Pick<Machine, 'process'>,
  { roots, watcher }: Service,
): Promise<ImageReport> {
  const job = checkedJob(data.job, roots);
  const { source, result, remote, series } = data.input;
  const folder = join(job.output, result);
  if (folder === job.output || !isWithin(job.output, folder))
    throw new InputError(`"${result}" is not the name of a result`);
  roots.require(source, folder);
  const task = taskMaker(job, roots.require)({ source, result, remote, series });
  roots.require(...task.files);

  return inWorkspace(job.output, NO_JOB, async (workspace) => {
    // A worker may have died between publishing the result and saying so.
    const finished = job.options.force ? undefined : skippedReport(task, job.output);
    if (finished) return { ...finished, status: 'done' };
    const image = await machine.process(task, workspace, { signal: watcher.signal, onProgress() {} });
    watcher.onImage(image);
    return image;
  });
}

export async function serveRun(
  task: QueueTask<RunMessage>,
  { connection, roots, watcher }: Service,
): Promise<Report | undefined> {
  // Whether this scan succeeds or fails, it has the last word on its schedule.
  if (!task.data.run) await forgetFailedScans(connection, ({ file }) => file === task.data.file);
  const job = checkedJob(task.data.job, roots);
  if (!task.data.run)
    return void (await submit(connection, job, watcher, { permits: roots.permits, mayBeEmpty: true }));

  const { started, settled, remaining } = task.data.run;
  const images = [...settled, ...Object.values(await task.getChildrenValues<ImageReport>())];
  for (const [key, reason] of Object.entries(await task.getIgnoredChildrenFailures())) {
    const failed = await connection.images.getJob(key.slice(key.lastIndexOf(':') + 1));
    if (failed) images.push(failedReport(failed.data.input, reason));
  }
  // Two machines that queue one job at the same moment both add their tasks to this run.
  const report = createReport(started, [...new Map(images.map((image) => [image.result, image])).values()], remaining);
  await inWorkspace(job.output, NO_JOB, (workspace) => recordRun(report, job, workspace, watcher.onNote));
  return report;
}
