// A result as the server holds it while it is being looked at.
import { randomUUID } from 'node:crypto';
import { realpath, stat } from 'node:fs/promises';
import { basename, isAbsolute, join, relative, sep } from 'node:path';
import { bytesPerSample, type LevelType } from '../../core/raster/samples.js';
import type { Source } from '../../io/read/source.js';
import type { Meta } from '../../io/result/meta.js';
import { openMap, openResult } from '../../io/result/open.js';
import type { WorkContext } from '../../runtime/context.js';
import { formatBytes } from '../../runtime/memory.js';
import { type Backing, openBacking } from './backing.js';
import { censusBytes, partFor } from './census.js';
import { RecentCache } from './page/cache.js';
import type { Description } from './page/protocol.js';
import { quoteForShell } from './quote.js';
import { Refusal } from './refusal.js';
import { surveyMap } from './survey.js';

export interface Exhibit {
  meta: Meta;
  about: Description;
  /** By name, the mask included. */
  maps: Map<string, Source>;
  backing?: Backing;
  sourceStamp: string;
}

/** How many results stay open, each perhaps with a decoded copy of its source on disk. */
const OPEN_AT_ONCE = 6;

/** The real path of a file of a result, unless a link or a `..` takes it out of `root`, which is a real path too. */
export async function fileWithin(root: string, name: string, file: string): Promise<string> {
  const path = await realpath(join(root, name, file)).catch(() => undefined);
  const below = path && relative(root, path);
  if (!path || !below || below.split(sep)[0] === '..' || isAbsolute(below) || !(await stat(path)).isFile())
    throw new Refusal(404, `${join(name, file)} is not among these results.`);
  return path;
}

function partialOf({ image, options }: Meta, maps: Description['maps'], memory: number): Description['partial'] {
  const types = Object.values(maps).flatMap(({ type, scale }) => (scale ? [type] : []));
  const widest = types.reduce<LevelType>((a, b) => (bytesPerSample(b) > bytesPerSample(a) ? b : a), 'u8');
  const shape = types.length > 0 ? partFor(image, options.connectivity, widest, memory) : undefined;
  const possible = !partFor(image, options.connectivity, widest, Number.POSITIVE_INFINITY);
  const wholeMemory = possible ? formatBytes(censusBytes(image, options.connectivity, widest)) : undefined;
  return shape && { shape, wholeMemory };
}

async function openExhibit(root: string, name: string, version: string, context: WorkContext): Promise<Exhibit> {
  const result = await openResult(join(root, name));
  const { meta } = result;
  const maps = new Map<string, Source>();
  for (const [map, { file }] of Object.entries(meta.maps)) {
    // A map's name goes into the command that the page offers.
    if (!/^[a-z][a-z\d-]*$/.test(map)) continue;
    await fileWithin(root, name, file);
    maps.set(map, await openMap(result, map));
  }
  const surveys = [...maps]
    .filter(([map]) => map !== 'mask')
    .map(async ([map, source]) => {
      const hierarchy = meta.maps[map].kind === 'edges' && map !== 'gradient';
      return [map, await context.runner.run(surveyMap, { map: source, hierarchy })] as const;
    });
  const scratch = join(context.scratch, randomUUID());
  const [{ backing, note }, ...surveyed] = await Promise.all([openBacking(meta, { ...context, scratch }), ...surveys]);
  const cuttable = surveyed.some(([, { scale }]) => scale);
  const about: Description = {
    name,
    title: name || basename(root),
    version,
    image: meta.image,
    connectivity: meta.options.connectivity,
    quotedFolder: quoteForShell(result.folder),
    maps: Object.fromEntries(surveyed),
    masked: maps.has('mask'),
    preview: 'preview.png' in meta.files,
    sourceBands: backing?.bands ?? 0,
    notes: [
      ...(note ? [note] : []),
      ...(cuttable ? [] : ['This result holds no hierarchy to cut. Run it again with --emit w1,w2.']),
      ...(meta.warnings ?? []),
    ],
    partial: partialOf(meta, Object.fromEntries(surveyed), context.memory),
  };
  return { meta, about, maps, backing, sourceStamp: await stampOf(meta.source.path) };
}

/** Changes when a file is replaced, modified, removed or brought back. */
async function stampOf(path: string): Promise<string> {
  const found = await stat(path).catch(() => undefined);
  return found ? `${found.ino}-${found.mtimeMs}` : 'none';
}

/**
 * Opens results by their path below `root`. One that has been computed again is always opened again; one whose source
 * has changed only when a page loads, so that a page which is open keeps its maps.
 */
export function createExhibits(
  root: string,
  context: WorkContext,
): (name: string, pageLoad: boolean) => Promise<Exhibit> {
  const release = (exhibit: Promise<Exhibit>): void =>
    void exhibit.then(({ backing }) => backing?.release()).catch(() => {});
  const open = new RecentCache<Promise<Exhibit>>(OPEN_AT_ONCE, () => 1, release);
  return async (name, pageLoad) => {
    const version = await stampOf(await fileWithin(root, name, 'meta.json'));
    const key = `${version}/${name}`;
    const known = await open.get(key);
    if (known && (!pageLoad || known.sourceStamp === (await stampOf(known.meta.source.path)))) return known;
    const opening = (known ? undefined : open.get(key)) ?? open.set(key, openExhibit(root, name, version, context));
    opening.catch(() => open.delete(key));
    return opening;
  };
}
