import { setTimeout as sleep } from 'node:timers/promises';
import { Cron } from 'croner';
import { messageOf, UsageError } from '../core/errors.js';
import type { Job } from './job/job.js';
import { SCHEDULED_SETTLE_SECONDS } from './job/settings.js';

/** A timer stands still while the machine sleeps, so the clock is read again this often. */
const LONGEST_WAIT_MS = 30_000;

export interface Timetable {
  /** The job as each tick runs it. */
  job: Job;
  cron: string;
  timezone: string;
  next(after?: Date): Date | null;
}

/** The one reading of a cron expression, on this machine and on a queue. Gives the first time after a moment. */
export function nextTime(cron: string, timezone: string | undefined, after?: Date): Date | null {
  return new Cron(cron, { timezone, mode: '5-or-6-parts', sloppyRanges: true }).nextRun(after);
}

/** Checks the schedule of a job from `file`. */
export function timetableOf(job: Job, file: string): Timetable {
  const { cron, timezone = Intl.DateTimeFormat().resolvedOptions().timeZone } = job.schedule ?? {};
  if (!cron) throw new UsageError(`${file} has no schedule; add one, such as  schedule: { cron: "0 2 * * *" }`);
  try {
    Intl.DateTimeFormat('en', { timeZone: timezone });
  } catch {
    throw new UsageError(`${file}: schedule.timezone must be a name such as Europe/Paris or UTC, but is "${timezone}"`);
  }
  try {
    if (!nextTime(cron, timezone)) throw Error('that time never comes');
    const options = { ...job.options, settle: job.options.settle ?? SCHEDULED_SETTLE_SECONDS };
    return { job: { ...job, options }, cron, timezone, next: (after) => nextTime(cron, timezone, after) };
  } catch (error) {
    const cause = messageOf(error).replace(/^CronPattern: /, '');
    throw new UsageError(`${file}: schedule.cron must be like "0 2 * * *", but is "${cron}": ${cause}`);
  }
}

/** Calls `tick` at each time of the timetable until the signal aborts. Times that pass during a tick are dropped. */
export async function follow(timetable: Timetable, signal: AbortSignal, tick: () => Promise<void>): Promise<void> {
  for (let due = timetable.next(); due && !signal.aborted; due = timetable.next()) {
    while (Date.now() < +due && !signal.aborted)
      await sleep(Math.min(+due - Date.now(), LONGEST_WAIT_MS), undefined, { signal }).catch(() => {});
    if (!signal.aborted) await tick();
  }
}
