import { randomUUID } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { InputError } from '../core/errors.js';
import { pixelCount } from '../core/raster/box.js';
import { looksLikePoints } from '../io/points/points.js';
import { isIgnored, looksLikeImage } from '../io/read/names.js';
import { openSource } from '../io/read/open.js';
import type { Permission } from '../io/read/sidecars.js';
import type { Source } from '../io/read/source.js';
import { identityOf, isZarrFolder, type Stamp, stampsOf } from '../io/read/stamps.js';
import { isUrl, shownUrl } from '../io/read/store/url.js';
import type { Meta } from '../io/result/meta.js';
import type { ImageOptions } from '../pipeline/options.js';
import { type Input, statOrCause } from './discover.js';
import { sharedOptionsOf } from './job/image-options.js';
import { cutJobOf, type Job } from './job/job.js';
import { digest } from './paths.js';
import type { ImageReport } from './report.js';
import { currentMeta } from './stored.js';

/** One image with all that decides its result. */
export interface ImageTask extends Input {
  options: ImageOptions;
  /** Every file that it reads: the image with its sidecars and parts, a mask, weights and markers. */
  files: string[];
  /** Changes when one of those files or an option does. */
  fingerprint: string;
  bytes: number;
  /** When one of the files last changed, in ms since 1970. */
  changed: number;
}

const companionsIn = (folder: string): string[] =>
  readdirSync(folder)
    .filter((name) => (looksLikeImage(name) || looksLikePoints(name)) && !isIgnored(name))
    .sort();

/** Finds an image's own mask, weights or markers: the given file, or the one of the image's name in the given folder. */
export function createPairing(): (given: string, input: Input) => string {
  const listings = new Map<string, Map<string, string[]>>();
  function byStem(folder: string): Map<string, string[]> {
    const stems = listings.get(folder) ?? new Map<string, string[]>();
    if (!listings.has(folder) && typeof statOrCause(folder) !== 'string')
      for (const name of companionsIn(folder))
        stems.set(parse(name).name, [...(stems.get(parse(name).name) ?? []), name]);
    listings.set(folder, stems);
    return stems;
  }
  return (given, { result }) => {
    if (!statSync(given, { throwIfNoEntry: false })?.isDirectory() || isZarrFolder(given)) return given;
    const same = join(given, result);
    if (typeof statOrCause(same) !== 'string') return same;
    const stem = looksLikeImage(basename(same)) ? parse(same).name : basename(same);
    const files = byStem(dirname(same)).get(stem) ?? [];
    // A table beside an image of the same name is more likely notes than points.
    const names = files.some((name) => looksLikeImage(name)) ? files.filter((name) => looksLikeImage(name)) : files;
    if (names.length === 1) return join(dirname(same), names[0]);
    const found = names.length === 0 ? `no image named ${stem}.*` : `both ${names.join(' and ')}`;
    throw new InputError(`${dirname(same)} has ${found}; it needs exactly one file for each image`);
  };
}

/** The cut with the image's own markers and edits. */
export function pairedCut<Cut extends { markers?: string; edits?: string }>(
  cut: Cut,
  pair: ReturnType<typeof createPairing>,
  input: Input,
): Cut {
  const { markers, edits } = cut;
  return { ...cut, ...(markers && { markers: pair(markers, input) }), ...(edits && { edits: pair(edits, input) }) };
}

/** Without a version from the server, a result can never be known to be up to date. */
function stampOfUrl({ source, remote }: Input): Stamp {
  if (!remote || shownUrl(remote.url) !== source)
    throw new InputError(`${source}: its URL is missing; queue the job again`);
  return {
    path: source,
    bytes: remote.bytes,
    modified: 0,
    changed: 0,
    content: `${remote.bytes} ${remote.version || randomUUID()}`,
  };
}

/**
 * Gives the function that makes the task of an input from the files as they now are, or throws InputError. `permit` sees
 * every path and URL before it is read.
 */
export function taskMaker(
  { options: given, cuts }: Pick<Job, 'options' | 'cuts'>,
  permit?: Permission,
): (input: Input) => ImageTask {
  const pair = createPairing();
  const { connectivity, weights, mask } = given;
  const shared = sharedOptionsOf(given);
  /** The images of one file follow each other, and a plate may have a million files. */
  let last: { source: string; stamps: Stamp[] } | undefined;

  return (input) => {
    const { source, problem, series } = input;
    if (problem) throw new InputError(problem);
    const paired = {
      weights: weights && pair(weights, input),
      cuts: cuts.map((cut) => cutJobOf(pairedCut(cut, pair, input))),
      ...(mask && { mask: pair(mask, input) }),
      ...(series && { series }),
    };
    if (isUrl(source) || input.remote) permit?.(input.remote?.url ?? source);
    if (!series || last?.source !== source)
      last = { source, stamps: isUrl(source) || input.remote ? [stampOfUrl(input)] : stampsOf(source, permit) };
    const companions = [paired.weights, ...paired.cuts.flatMap(({ markers, edits }) => [markers, edits]), paired.mask];
    const stamps = [...last.stamps, ...companions.flatMap((path) => (path ? stampsOf(path, permit) : []))];
    return {
      ...input,
      options: { ...shared, ...paired, connectivity },
      files: stamps.map(({ path }) => path),
      // Connectivity is compared apart, since its default depends on the image.
      fingerprint: digest([shared, paired, stamps.map(identityOf)]),
      bytes: stamps.reduce((sum, { bytes }) => sum + bytes, 0),
      changed: stamps.reduce((latest, { changed }) => Math.max(latest, changed), 0),
    };
  };
}

export function openTask({ source, remote, options }: ImageTask): Promise<Source> {
  return openSource({ path: source, remote }, options);
}

export function reportOf({ source, result }: Input, status: 'done' | 'skipped', meta: Meta): ImageReport {
  const { image, execution, warnings } = meta;
  const pixels = pixelCount(image) * image.frames;
  return {
    source,
    result,
    status,
    seconds: execution.timings.total,
    pixels,
    regions: meta.regions?.reduce((sum, count) => sum + count, 0),
    warnings: warnings?.length ? warnings : undefined,
  };
}

/** The report of a task whose result is up to date. */
export function skippedReport(task: ImageTask, output: string): ImageReport | undefined {
  const meta = currentMeta(join(output, task.result), task.fingerprint, task.options.connectivity);
  return meta && reportOf(task, 'skipped', meta);
}
