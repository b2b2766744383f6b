import { failedReport } from '../faults.js';
import type { Connection } from './connection.js';
import { countWorkers } from './presence.js';

interface Status {
  workers: number;
  /** Over the latest run of each job. */
  images: { waiting: number; active: number; retrying: number; done: number; failed: number };
  /** The latest thousand at most. */
  failures: { source: string; error: string }[];
  schedules: { file: string; cron: string; timezone: string; next: string }[];
}

const MOST_FAILURES = 1000;

export async function statusOf({ redis, images, runs }: Connection): Promise<Status> {
  const { waiting, active, delayed, completed, failed } = await images.getJobCounts();
  const failedTasks = [...(await runs.getFailed(0, MOST_FAILURES)), ...(await images.getFailed(0, MOST_FAILURES))];
  return {
    workers: await countWorkers(redis),
    images: { waiting, active, retrying: delayed, done: completed, failed },
    failures: failedTasks.slice(0, MOST_FAILURES).map(({ data, failedReason }) => {
      const { source, error = '' } = failedReport(
        'input' in data ? data.input : { source: data.job.output, result: '' },
        failedReason,
      );
      return { source, error };
    }),
    schedules: (await runs.getJobSchedulers()).map(({ template, pattern = '', tz = '', next = 0 }) => ({
      file: template?.data?.file ?? '',
      cron: pattern,
      timezone: tz,
      next: new Date(next).toISOString(),
    })),
  };
}
