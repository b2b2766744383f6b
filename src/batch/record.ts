import { existsSync, readFileSync, statSync } from 'node:fs';
import { rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { naturalCompare } from '../io/read/names.js';
import { unwritable } from './faults.js';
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

/** A report that a power failure cut short still starts as ours do. */
function isFreeOrOurs(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  return !stats || (stats.isFile() && OPENING.startsWith(readFileSync(path, 'latin1').slice(0, OPENING.length)));
}

/** Leaves a run's report, and the contact sheet of all runs, in the output folder. */
export async function recordRun(
  report: Report,
  shard: string | undefined,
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
  const ours = previous !== undefined || isFreeOrOurs(path);
  try {
    if (ours) {
      const draft = workspace.newPath();
      await writeFile(
        draft,
        `${JSON.stringify({ ...report, earlier: earlier.length ? earlier : undefined }, null, 2)}\n`,
      );
      await rename(draft, path);
    } else onNote(`${path} is not from a run, so it stays and no report is written; ‘json’ prints one`);
    await writeContactSheet(output, (ours && (await readReports(output))) || report, workspace.folder);
  } catch (error) {
    throw unwritable(output, error);
  }
}
