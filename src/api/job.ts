import { type Job, placeName, readJob } from '../batch/job/job.js';
import type { Report } from '../batch/report.js';
import { camelCase, kebabCase } from '../core/errors.js';
import { host } from '../runtime/host.js';
import { CALLBACKS, checkOptions } from './options.js';
import type { JobDescription, RunJobOptions } from './types.js';

/** A job file's keys are the flags, and a program's are in camel case. */
function withFileKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withFileKeys);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [kebabCase(key), withFileKeys(part)]));
}

async function jobOf(job: string | JobDescription): Promise<Job> {
  if (typeof job === 'string') return (await import('../batch/job/file.js')).readJobFile(job);
  return readJob(withFileKeys(job), {
    base: host.absolute('.'),
    name: (place) => camelCase(placeName(place)),
    key: camelCase,
  });
}

/**
 * Brings an output folder up to date, as the commands `segment`, `run` and `job` do. An image that fails does not stop
 * the rest: the report has its error.
 *
 * @example
 * const report = await runJob({ inputs: ['photos'], output: 'results', options: { find: 'regions' } });
 */
export async function runJob(job: string | JobDescription, options: RunJobOptions = {}): Promise<Report> {
  const {
    signal = new AbortController().signal,
    onProgress,
    onWarning,
    onImage,
  } = checkOptions<RunJobOptions>('runJob', options, {}, [...CALLBACKS, 'onImage']);
  signal.throwIfAborted();
  // A file's size stands for its work, since pixel counts are unknown until each file is opened.
  const images = new Map<string, { bytes: number; fraction: number }>();
  const sum = { done: 0, bytes: 0 };
  function advance(result: string, fraction: number): void {
    const image = images.get(result);
    if (!image || fraction <= image.fraction) return;
    sum.done += (fraction - image.fraction) * image.bytes;
    image.fraction = fraction;
    onProgress?.(Math.min(1, sum.done / sum.bytes));
  }
  const report = await (await import('../batch/run.js')).runJob(await jobOf(job), {
    signal,
    onNote: (message) => onWarning?.(message),
    onProgress: advance,
    onStart(tasks) {
      for (const { result, bytes } of tasks) images.set(result, { bytes: bytes + 1, fraction: 0 });
      sum.bytes = tasks.reduce((all, { bytes }) => all + bytes + 1, 0);
    },
    onImage(image) {
      advance(image.result, 1);
      for (const warning of image.warnings ?? []) onWarning?.(`${image.source}: ${warning}`);
      onImage?.(image);
    },
  });
  signal.throwIfAborted();
  onProgress?.(1);
  return report;
}
