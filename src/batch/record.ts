import { existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../core/errors.js';
import { whenFree } from '../io/busy.js';
import { naturalCompare } from '../io/read/names.js';
import { unwritable } from './faults.js';
import type { Job } from './job/job.js';
import { type ImageReport, REPORT_VERSION, type Report, readReport, readReports } from './report.js';
import { writeContactSheet } from './sheet/contact-sheet.js';
import type { Workspace } from './workspace.js';

const OPENING = '{\n  "generator": "ultrashed"';

export function createReport(started: number, images: ImageReport[], remaining: number): Report {
  return {
    generator: 'ultrashed',
    formatVersion: REPORT_VERSION,
    started: new Date(started).toISOString(),
    seconds: (Date.now() - started) / 1000,
    remaining,
    images: images.toSorted((a, b) => naturalCompare(a.result, b.result)),
  };
}

/** A power failure can leave a file empty or full of zeros, and it would then be taken for someone else's for good. */
function removeIfWiped(path: string): void {
  if (
    statSync(path, { throwIfNoEntry: false })?.isFile() &&
    readFileSync(path)
      .subarray(0, OPENING.length)
      .every((byte) => byte === 0)
  )
    rmSync(path, { force: true });
}

/** A report that a power failure cut short still starts as ours do. */
function isFreeOrOurs(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  return !stats || (stats.isFile() && OPENING.startsWith(readFileSync(path, 'latin1').slice(0, OPENING.length)));
}

/** Leaves a run's report, the contact sheet of all runs and any gathered tables in the output folder. */
export async function recordRun(
  report: Report,
  { options: { shard, gather }, cuts }: Pick<Job, 'options' | 'cuts'>,
  workspace: Workspace,
  onNote: (message: string) => void,
): Promise<void> {
  const { output } = workspace;
  const path = join(output, shard ? `report-${shard.replace('/', '-of-')}.json` : 'report.json');
  const previous = await readReport(path);
  const covered = new Set(report.images.map(({ result }) => result));
  const earlier = [...(previous?.earlier ?? []), ...(previous?.images ?? [])].filter(
    ({ result, status }) => !covered.has(result) && status !== 'failed' && existsSync(join(output, result)),
  );
  try {
    if (!previous) removeIfWiped(path);
    removeIfWiped(join(output, 'index.html'));
    const ours = previous !== undefined || isFreeOrOurs(path);
    if (ours) {
      const draft = workspace.newPath();
      await writeFile(
        draft,
        `${JSON.stringify({ ...report, earlier: earlier.length ? earlier : undefined }, null, 2)}\n`,
      );
      await whenFree(() => rename(draft, path));
    } else onNote(`${path} is not from a run, so it stays and no report is written; ‘json’ prints one`);
    const shown = (ours && (await readReports(output))) || report;
    await whenFree(() => writeContactSheet(output, shown, workspace.folder));
    const whole = shown.images.flatMap(({ result, status }) => (status === 'failed' ? [] : [result]));
    for (const { name, outputs } of cuts) {
      const { gatheredTable, gatherResults } = await import('./gather.js');
      if (gather && outputs?.includes('table')) await gatherResults(output, whole, name);
      else if (report.images.some(({ status }) => status === 'done')) {
        const stale = await gatheredTable(output, name);
        if (stale)
          onNote(`${stale} is from an earlier run, and no longer matches the results; ‘gather’ makes it again`);
      }
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw unwritable(output, error);
  }
}
