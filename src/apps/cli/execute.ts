// What `run`, `job` and `schedule` do with a job once it is read.

import { join } from 'node:path';
import { filesToDrop } from '../../batch/dropped.js';
import type { Job } from '../../batch/job/job.js';
import { findDataset, planJob } from '../../batch/plan.js';
import type { Report } from '../../batch/report.js';
import { runJob } from '../../batch/run.js';
import { print, printError } from './print.js';
import { createProgress, type Progress, shown, summaryOf } from './progress.js';
import { stopSignal } from './stop.js';

export interface OutputFlags {
  json?: boolean;
  quiet?: boolean;
  dryRun?: boolean;
}

/** Shows a run's progress while it lasts, then its summary or its report. */
export async function watched(
  job: Pick<Job, 'output'>,
  { json, quiet }: OutputFlags,
  signal: AbortSignal,
  run: (progress: Progress) => Promise<Report | undefined>,
): Promise<Report | undefined> {
  const progress = createProgress(signal, quiet);
  const report = await run(progress).finally(progress.close);
  if (report && (json || !quiet)) print(json ? JSON.stringify(report) : summaryOf(report, job.output));
  return report;
}

export function exitStatusOf(report: Report | undefined, signal: AbortSignal): number {
  if (signal.aborted) return signal.reason;
  return report?.images.some(({ status }) => status === 'failed') ? 1 : 0;
}

async function dryRun(job: Job, { json, quiet }: OutputFlags): Promise<void> {
  const progress = createProgress(new AbortController().signal, quiet);
  const { inputs, notes } = await findDataset(job, {});
  notes.forEach(progress.onNote);
  const { tasks, settled, changing } = await planJob(job, inputs, progress.signal);
  const failed = settled.filter(({ status }) => status === 'failed');
  failed.forEach(progress.onImage);
  const pending = tasks.map((task) => {
    const drops = filesToDrop(task, job.output);
    return { source: task.source, result: task.result, status: 'pending', drops: drops.length > 0 ? drops : undefined };
  });
  if (json) print(JSON.stringify({ remaining: changing.length, images: [...pending, ...settled] }));
  else {
    for (const { source, result, drops } of quiet ? [] : pending)
      print(shown(`${source} -> ${join(job.output, result)}${drops ? `, which drops ${drops.join(', ')}` : ''}`));
    const others = Object.entries({ failed: failed.length, 'still changing': changing.length }).filter(
      ([, count]) => count > 0,
    );
    const parts = [
      `${tasks.length} to do`,
      `${settled.length - failed.length} up to date`,
      ...others.map(([name, count]) => `${count} ${name}`),
    ];
    print(`${parts.join(', ')}; nothing was written`);
  }
  process.exitCode = failed.length > 0 ? 1 : 0;
}

/** Runs a job on this machine, and sets the exit status. */
export async function execute(job: Job, flags: OutputFlags): Promise<void> {
  if (flags.dryRun) return dryRun(job, flags);
  const signal = stopSignal();
  const report = await watched(job, flags, signal, (progress) => runJob(job, progress));
  if (signal.aborted) printError('stopped; run the same command again to go on');
  process.exitCode = exitStatusOf(report, signal);
}
