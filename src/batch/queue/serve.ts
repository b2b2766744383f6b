import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Job as QueueTask, UnrecoverableError, WaitingError, Worker } from 'bullmq';
import { InputError, messageOf, UsageError } from '../../core/errors.js';
import { failedReport, isDiskFault, unwritable } from '../faults.js';
import { type Job, placeName, readJob } from '../job/job.js';
import type { Machine } from '../machine.js';
import { isWithin } from '../paths.js';
import { companionsOf } from '../plan.js';
import { createReport, recordRun } from '../record.js';
import type { ImageReport, Report } from '../report.js';
import type { Watcher } from '../run.js';
import { skippedReport, taskMaker } from '../task.js';
import { inWorkspace } from '../workspace.js';
import { type Connection, IMAGES, type ImageMessage, PREFIX, RUNS, type RunMessage } from './connection.js';
import type { Roots } from './roots.js';
import { submit } from './submit.js';

interface Service {
  connection: Connection;
  machine: Machine;
  roots: Roots;
  watcher: Watcher;
  /** How long after a worker's last sign of life its tasks go to another. */
  leaseSeconds: number;
}

/** An image that brings down this many workers is failed. */
const MOST_DEATHS = 3;
const GRACE_MS = 2000;
/** A worker's workspace stands for no job, so that no local run waits for it. */
const NO_JOB = '0';

/** A job from the queue is checked like one from a file, since another version may have put it there. */
function checkedJob({ base, ...given }: Job, roots: Roots): Job {
  const job = readJob(given, { base, name: placeName });
  roots.require(job.output, ...companionsOf(job));
  return job;
}

async function serveImage(
  { data }: QueueTask<ImageMessage>,
  { machine, roots, watcher }: Service,
): Promise<ImageReport> {
  const job = checkedJob(data.job, roots);
  const { source, result } = data.input;
  const folder = join(job.output, result);
  if (folder === job.output || !isWithin(job.output, folder))
    throw new InputError(`"${result}" is not the name of a result`);
  roots.require(source, folder);
  const task = taskMaker(job)({ source, result });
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

async function serveRun(
  task: QueueTask<RunMessage>,
  { connection, roots, watcher }: Service,
): Promise<Report | undefined> {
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
  await inWorkspace(job.output, NO_JOB, (workspace) => recordRun(report, job.options.shard, workspace, watcher.onNote));
  return report;
}

/** Tells BullMQ what to do with a task that threw: hand it back, give up on it, or try again later. */
async function failTask(
  task: QueueTask<ImageMessage | RunMessage>,
  error: unknown,
  { watcher }: Service,
): Promise<never> {
  if (watcher.signal.aborted) {
    await task.moveToWait(task.token);
    throw new WaitingError();
  }
  const output = `${task.data?.job?.output}`;
  const input = (task.data as ImageMessage)?.input ?? { source: output, result: '' };
  const failure = failedReport(input, isDiskFault(error) ? unwritable(output, error) : error);
  const lasting = error instanceof InputError || error instanceof UsageError;
  if (lasting || task.attemptsMade + 1 >= (task.opts.attempts ?? 1)) watcher.onImage(failure);
  else watcher.onNote(`${failure.error}; it will be tried again`);
  throw lasting ? new UnrecoverableError(failure.error) : Error(failure.error);
}

/** Works on the queue's tasks until the signal aborts, then hands back those in flight. */
export async function serve(service: Service): Promise<void> {
  const { connection, machine, watcher, leaseSeconds } = service;
  // Pixels are computed on other threads, so this one is always free to renew the leases, however long an image takes.
  const options = {
    connection: connection.redis,
    prefix: PREFIX,
    lockDuration: leaseSeconds * 1000,
    lockRenewTime: leaseSeconds * 250,
    stalledInterval: leaseSeconds * 250,
    maxStalledCount: MOST_DEATHS,
    runRetryDelay: 1000,
  };
  const workers = [
    new Worker<ImageMessage>(
      IMAGES,
      (task) => serveImage(task, service).catch((error) => failTask(task, error, service)),
      {
        ...options,
        concurrency: machine.threads + 1,
      },
    ),
    new Worker<RunMessage>(
      RUNS,
      (task) => serveRun(task, service).catch((error) => failTask(task, error, service)),
      options,
    ),
  ];
  for (const worker of workers)
    worker.on('error', (error) => {
      // The connection reports its own loss, once.
      if (connection.redis.status === 'ready' && !('code' in error) && !watcher.signal.aborted)
        watcher.onNote(messageOf(error));
    });

  if (!watcher.signal.aborted) await once(watcher.signal, 'abort');
  const closed = Promise.allSettled([...workers.map((worker) => worker.close()), machine.close()]);
  await Promise.race([closed, sleep(GRACE_MS, undefined, { ref: false })]);
}
