// What the commands do under --queue. Nothing else loads Redis.

import { once } from 'node:events';
import type { Job } from '../../batch/job/job.js';
import { type Connection, connect, whileAnswered } from '../../batch/queue/connection.js';
import { awaitRun, submit } from '../../batch/queue/submit.js';
import { exitStatusOf, type OutputFlags, watched } from './execute.js';
import { print, printError } from './print.js';
import { createProgress } from './progress.js';
import { stopSignal } from './stop.js';

/** How long a command bears with a silent Redis. One that waits for a run has to outlast a restart of the server. */
const [PATIENCE_SECONDS, WAITING_SECONDS] = [20, 600];

/** `stay` is how long the command is there for: a moment, a run, or as long as it takes. */
export async function connected<Outcome>(
  url: string,
  work: (connection: Connection) => Promise<Outcome>,
  stay: 'moment' | 'run' | 'always' = 'moment',
): Promise<Outcome> {
  const connection = await connect(url, (message) => printError(`note: ${message}`));
  const seconds = { moment: PATIENCE_SECONDS, run: WAITING_SECONDS, always: Number.POSITIVE_INFINITY }[stay];
  return whileAnswered(connection, seconds, work(connection)).finally(connection.close);
}

export async function enqueue(
  connection: Connection,
  job: Job,
  flags: OutputFlags & { wait?: boolean },
): Promise<void> {
  const signal = stopSignal();
  const named = new Set<string>();
  const progress = createProgress(signal, flags.quiet);
  const onImage: typeof progress.onImage = (image) => {
    if (!named.has(image.result)) progress.onImage(image);
    named.add(image.result);
  };
  const submission = await submit(connection, job, { ...progress, onImage });
  const { queued, skipped, failed, running } = submission;
  const line = running
    ? `this job is already on the queue with ${queued} to go, so nothing was added`
    : `${queued} queued, ${skipped} up to date${failed ? `, ${failed} failed` : ''}`;
  if (!flags.wait) {
    if (flags.json || !flags.quiet) print(flags.json ? JSON.stringify(submission) : line);
    process.exitCode = failed > 0 ? 1 : 0;
    return;
  }

  if (!flags.quiet) printError(line);
  const report = await watched(job, flags, signal, async ({ onCount }) => {
    // While Redis is away a question to it never returns, and a stop must not wait for that.
    const stopped = once(signal, 'abort').then(() => undefined);
    const report = await Promise.race([awaitRun(connection, job, signal, onCount), stopped]);
    report?.images.filter(({ status }) => status === 'failed').forEach(onImage);
    return report;
  });
  if (signal.aborted) printError('stopped waiting; the workers go on');
  process.exitCode = exitStatusOf(report, signal);
}
