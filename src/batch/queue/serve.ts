import { setTimeout as sleep } from 'node:timers/promises';
import { type Job as QueueTask, UnrecoverableError, WaitingError, Worker } from 'bullmq';
import { InputError, messageOf, UsageError } from '../../core/errors.js';
import { failedReport, isDiskFault, unwritable } from '../faults.js';
import type { Machine } from '../machine.js';
import type { ImageReport, Report } from '../report.js';
import { IMAGES, type ImageMessage, RUNS, type RunMessage } from './connection.js';
import { announceWorker } from './presence.js';
import { isForbidden, isRefusal, unusable } from './server.js';
import { type Service, serveImage, serveRun } from './tasks.js';
import { createTurns } from './turns.js';

/** An image that brings down this many workers is failed. */
const MOST_DEATHS = 3;
const GRACE_MS = 2000;
/** After Redis has refused a command, as a full one does, how long a worker rests and how long it says no more of it. */
const [REST_MS, QUIET_MS] = [2000, 60_000];

async function handBack(task: QueueTask): Promise<never> {
  await task.moveToWait(task.token);
  throw new WaitingError();
}

/** Tells BullMQ what to do with a task that threw: hand it back, give up on it, or try again later. */
async function failTask(
  task: QueueTask<ImageMessage | RunMessage>,
  error: unknown,
  { watcher }: Service,
): Promise<never> {
  if (watcher.signal.aborted) return handBack(task);
  const output = `${task.data?.job?.output}`;
  const input = (task.data as ImageMessage)?.input ?? { source: output, result: '' };
  const failure = failedReport(input, isDiskFault(error) ? unwritable(output, error) : error);
  const lasting = error instanceof InputError || error instanceof UsageError;
  if (lasting || task.attemptsMade + 1 >= (task.opts.attempts ?? 1)) watcher.onImage(failure);
  else watcher.onNote(`${failure.error}; it will be tried again`);
  throw lasting ? new UnrecoverableError(failure.error) : Error(failure.error);
}

function startWorkers(service: Service): Worker[] {
  const { connection, machine, isolated, leaseSeconds } = service;
  // Pixels are computed on other threads, so this one is always free to renew the leases, however long an image takes.
  const options = {
    ...connection.options,
    lockDuration: leaseSeconds * 1000,
    lockRenewTime: leaseSeconds * 250,
    stalledInterval: leaseSeconds * 250,
    maxStalledCount: MOST_DEATHS,
    runRetryDelay: 1000,
  };
  const concurrency = machine.threads + 1;
  const turns = createTurns((taken) => {
    images.concurrency = taken ? 1 : concurrency;
  });
  function takeImage(task: QueueTask<ImageMessage>): Promise<ImageReport> {
    if (turns.isTaken()) return handBack(task);
    const serveOn = (place: Pick<Machine, 'process'>): Promise<ImageReport> =>
      serveImage(task, place, service).catch((error) => failTask(task, error, service));
    if (!task.stalledCounter) return turns.together(() => serveOn(machine));
    return turns.alone(async () => {
      await machine.stopThreads();
      return serveOn(isolated).finally(isolated.close);
    });
  }
  const takeRun = (task: QueueTask<RunMessage>): Promise<Report | undefined> =>
    serveRun(task, service).catch((error) => failTask(task, error, service));
  const images: Worker = new Worker(IMAGES, takeImage, { ...options, concurrency });
  return [images, new Worker(RUNS, takeRun, options)];
}

/** Works on the queue's tasks until the signal aborts, then hands back those in flight. Throws if it lacks a right. */
export async function serve(service: Service): Promise<void> {
  const { connection, machine, isolated, watcher } = service;
  const { signal } = watcher;
  const workers = startWorkers(service);
  let leave: (() => Promise<unknown>) | undefined;
  try {
    await new Promise<void>((resolve, reject) => {
      let refusedAt = 0;
      function onError(error: unknown, worker?: Worker): void {
        if (isForbidden(error)) reject(error);
        // The connection reports its own loss, once.
        else if (signal.aborted || connection.redis.status !== 'ready') return;
        else if (isRefusal(error)) {
          if (Date.now() - refusedAt > QUIET_MS) watcher.onNote(unusable(connection.address, error).message);
          refusedAt = Date.now();
          // BullMQ would ask again without a pause.
          if (worker && !worker.isPaused()) worker.pause(true).then(() => setTimeout(() => worker.resume(), REST_MS));
        } else if (!(error instanceof Error && 'code' in error)) watcher.onNote(messageOf(error));
      }
      for (const worker of workers) worker.on('error', (error) => onError(error, worker));
      leave = announceWorker(connection.redis, onError);
      if (signal.aborted) resolve();
      signal.addEventListener('abort', () => resolve());
    });
  } finally {
    const closing = [...workers, machine, isolated].map((part) => part.close());
    await Promise.race([Promise.allSettled([...closing, leave?.()]), sleep(GRACE_MS)]);
  }
}
