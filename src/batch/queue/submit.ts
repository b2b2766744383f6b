import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../core/errors.js';
import { dropNote } from '../dropped.js';
import type { Job } from '../job/job.js';
import { digest } from '../paths.js';
import { findDataset, jobKey, planJob, type Scope } from '../plan.js';
import type { Report } from '../report.js';
import type { Watcher } from '../run.js';
import type { Timetable } from '../schedule.js';
import { type Connection, IMAGES, type ImageMessage, PREFIX, RUNS, type RunMessage } from './connection.js';
import { countWorkers } from './presence.js';

/** Pauses of 2, 4, 8 and 16 s. */
const RETRIES = { attempts: 5, backoff: { type: 'exponential', delay: 2000 } };
const POLL_MS = 500;

const runId = (job: Job): string => `run-${jobKey(job)}`;
const scheduleId = (file: string): string => `schedule-${digest(resolve(file))}`;

interface Submission {
  queued: number;
  skipped: number;
  failed: number;
  /** The job's previous run has not ended, so nothing was added: `queued` is what is left of that one. */
  running: boolean;
}

/** Removes the record of scans that failed, once a later one has said all there is to say. */
export async function forgetFailedScans(
  { runs }: Pick<Connection, 'runs'>,
  isOutdated: (scan: RunMessage) => boolean,
): Promise<void> {
  const failed = await runs.getFailed();
  await Promise.all(
    failed.filter((task) => task?.name === 'scan' && isOutdated(task.data)).map((task) => task.remove()),
  );
}

/** Queues a task for each image that is not up to date, in place of the record of the job's previous run. */
export async function submit(
  { runs, flows }: Connection,
  job: Job,
  watcher: Pick<Watcher, 'signal' | 'onNote' | 'onImage'>,
  scope: Scope = {},
): Promise<Submission> {
  const previous = await runs.getJob(runId(job));
  if (previous && !['completed', 'failed'].includes(await previous.getState())) {
    const { unprocessed = 0 } = await previous.getDependenciesCount({ unprocessed: true });
    return { queued: unprocessed, skipped: 0, failed: 0, running: true };
  }

  const started = Date.now();
  const { inputs, notes } = await findDataset(job, scope);
  if (!scope.mayBeEmpty) notes.forEach(watcher.onNote);
  const { tasks, settled, changing } = await planJob(job, inputs, watcher.signal);
  if (watcher.signal.aborted) throw new InputError('stopped before anything was queued');
  const failed = settled.filter(({ status }) => status === 'failed');
  failed.forEach(watcher.onImage);
  const drops = dropNote(tasks, job.output);
  if (drops) watcher.onNote(drops);

  await previous?.remove({ removeChildren: true });
  await flows.add({
    queueName: RUNS,
    name: 'report',
    data: { job, run: { started, settled, remaining: changing.length } } satisfies RunMessage,
    opts: { ...RETRIES, jobId: runId(job) },
    children: tasks.map(({ source, result, remote, series }) => ({
      queueName: IMAGES,
      name: 'image',
      data: { job: { ...job, inputs: [source] }, input: { source, result, remote, series } } satisfies ImageMessage,
      opts: { ...RETRIES, ignoreDependencyOnFailure: true, stackTraceLimit: 0 },
    })),
  });
  await forgetFailedScans({ runs }, (scan) => jobKey(scan.job) === jobKey(job));
  return { queued: tasks.length, skipped: settled.length - failed.length, failed: failed.length, running: false };
}

/** Waits for the report of a job's queued run. After a stop there is none, and the run goes on without us. */
export async function awaitRun(
  { runs, redis }: Connection,
  job: Job,
  signal: AbortSignal,
  onCount: (ended: number, total: number, workers: number) => void,
): Promise<Report | undefined> {
  let run = await runs.getJob(runId(job));
  while (!signal.aborted) {
    const state = await run?.getState();
    if (!run || state === 'unknown')
      throw new InputError('Redis has lost the run; turn its persistence on, and queue the job again');
    const { processed = 0, unprocessed = 0, ignored = 0 } = await run.getDependenciesCount();
    onCount(processed + ignored, processed + ignored + unprocessed, await countWorkers(redis));
    if (state === 'completed' || state === 'failed') {
      run = await runs.getJob(runId(job));
      if (state === 'failed') throw new InputError(`the run could not be recorded: ${run?.failedReason}`);
      if (run?.returnvalue) return run.returnvalue;
    }
    // A server that is full or read-only still answers questions, but its workers cannot get on.
    await redis.set(`${PREFIX}:probe`, '', 'PX', POLL_MS);
    await sleep(POLL_MS);
  }
  return undefined;
}

/** Has the workers queue the job at each time of its timetable. A file has one schedule: a second replaces it. */
export async function addSchedule(
  { runs }: Connection,
  file: string,
  { job, cron, timezone }: Timetable,
): Promise<void> {
  await runs.upsertJobScheduler(
    scheduleId(file),
    { pattern: cron, tz: timezone },
    {
      name: 'scan',
      data: { job, file: resolve(file) },
      opts: { removeOnComplete: true, stackTraceLimit: 0 },
    },
  );
}

export async function removeSchedule({ runs }: Connection, file: string): Promise<boolean> {
  await forgetFailedScans({ runs }, (scan) => scan.file === resolve(file));
  return runs.removeJobScheduler(scheduleId(file));
}
