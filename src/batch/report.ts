import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';

export const REPORT_VERSION = 1;
export const REPORT_FILE = /^report(-\d+-of-\d+)?\.json$/;

export interface ImageReport {
  /** The absolute path of the file, or of the folder of slices. */
  source: string;
  /** The result folder's path below the output folder, with forward slashes. */
  result: string;
  /** `skipped` means that the result was there and up to date. */
  status: 'done' | 'skipped' | 'failed';
  /** How long the image took when it was computed. */
  seconds?: number;
  /** Over all slices and frames. */
  pixels?: number;
  /** Of the first cut, over all frames. */
  regions?: number;
  error?: string;
  warnings?: string[];
}

/** What one run did: DIR/report.json, or DIR/report-I-of-N.json for a shard. */
export interface Report {
  generator: 'ultrashed';
  formatVersion: number;
  /** In ISO 8601. */
  started: string;
  seconds: number;
  /** Images that the run did not get to: it was stopped, or their files were still changing. */
  remaining: number;
  images: ImageReport[];
  /** Results that earlier runs left in the folder, of inputs that this run was not given. */
  earlier?: ImageReport[];
}

/** The report in a file, unless there is none or it is not ours. */
export async function readReport(path: string): Promise<Report | undefined> {
  try {
    const report = JSON.parse(await readFile(path, 'utf8'));
    return report.generator === 'ultrashed' && Array.isArray(report.images) ? report : undefined;
  } catch {
    return undefined;
  }
}

/** One report that lists every image once, with what the latest run said of it. */
function mergeReports(reports: Report[]): Report | undefined {
  const ordered = reports.toSorted((a, b) => Date.parse(a.started) - Date.parse(b.started));
  const all = [...ordered.flatMap(({ earlier = [] }) => earlier), ...ordered.flatMap(({ images }) => images)];
  const images = [...new Map(all.map((image) => [image.result, image])).values()];
  const latest = ordered.at(-1);
  return latest && { ...latest, images, earlier: undefined };
}

/** The reports of all shards in an output folder, merged; undefined where no run has ended yet. */
export async function readReports(dir: string): Promise<Report | undefined> {
  const names = (await readdir(dir)).filter((name) => REPORT_FILE.test(name));
  const reports = await Promise.all(names.map((name) => readReport(join(dir, name))));
  return mergeReports(reports.filter((report) => report !== undefined));
}
