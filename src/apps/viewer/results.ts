// A result as the server holds it while it is being looked at.
import { randomUUID } from 'node:crypto';
import { realpath, stat } from 'node:fs/promises';
import { basename, isAbsolute, join, relative, sep } from 'node:path';
import { describeSource, pictureOf } from '../../batch/sheet/entry.js';
import { messageOf } from '../../core/errors.js';
import { bytesPerSample, type LevelType } from '../../core/raster/samples.js';
import { stateOfSource } from '../../io/read/record.js';
import type { Source } from '../../io/read/source.js';
import { openMap, openResult, type Result } from '../../io/result/open.js';
import { openHierarchies } from '../../pipeline/stored.js';
import type { Grid } from '../../pipeline/values/grid.js';
import type { Atoms } from '../../pipeline/values/hierarchies.js';
import type { WorkContext } from '../../runtime/context.js';
import { formatBytes } from '../../runtime/memory.js';
import { withFlags } from '../cli/print.js';
import { countingBytes, partFor } from './counting.js';
import { describeBatch, describeHeld, labelsFileOf } from './held.js';
import { RecentCache } from './page/cache.js';
import { type Description, type Held, MERGE, STORED } from './page/protocol.js';
import { quoteForShell } from './quote.js';
import { Refusal } from './refusal.js';
import { sampleLevels } from './sampling.js';
import { openViewedSource, type ViewedSource } from './source.js';

export interface ViewedResult extends Result {
  /** Differs between results, between two runs into one folder, and when the source comes or goes. */
  id: string;
  about: Description;
  grid: Grid;
  /** By name, the mask included. */
  maps: Map<string, Source>;
  atoms?: Atoms;
  source?: ViewedSource;
  sourceState: string;
}

/** What all the results of a viewer share. */
export interface Viewing {
  /** The served folder, as a real path. */
  root: string;
  /** The source that the user named, where one result is served. */
  source?: string;
  /** Its memory is that for counting regions. */
  context: WorkContext;
}

/** How many results stay open, each perhaps with a decoded copy of its source on disk. */
const OPEN_AT_ONCE = 6;

/** The real path of a file of a result, unless a link or a `..` takes it out of `root`, which is a real path too. */
export async function fileWithin(root: string, name: string, file: string): Promise<string> {
  const path = await realpath(join(root, name, file)).catch(() => undefined);
  const below = path && relative(root, path);
  const isWithin = path && below && below.split(sep)[0] !== '..' && !isAbsolute(below);
  if (!isWithin || !(file.endsWith('.zarr') || (await stat(path)).isFile()))
    throw new Refusal(404, `${join(name, file)} is not among these results.`);
  return path;
}

function partialOf(grid: Grid, maps: Description['maps'], memory: number): Description['partial'] {
  const types = Object.values(maps).flatMap(({ type, scale }) => (scale ? [type] : []));
  const widest = types.reduce<LevelType>((a, b) => (bytesPerSample(b) > bytesPerSample(a) ? b : a), 'u8');
  const shape = types.length > 0 ? partFor(grid, widest, memory) : undefined;
  const possible = !partFor(grid, widest, Number.POSITIVE_INFINITY);
  return shape && { shape, wholeMemory: possible ? formatBytes(countingBytes(grid, widest)) : undefined };
}

async function openMaps(result: Result, root: string, name: string): Promise<Map<string, Source>> {
  const { meta } = result;
  for (const file of [meta.atoms?.file, ...Object.values(meta.maps).map(({ file }) => file)])
    if (file) await fileWithin(root, name, file);
  const maps = new Map<string, Source>();
  // A map's name goes into the command that the page offers.
  for (const map of Object.keys(meta.maps)) if (/^[a-z][a-z\d-]*$/.test(map)) maps.set(map, await openMap(result, map));
  return maps;
}

/** One band shows as grey, two as magenta and green, more by their first three: as in the pictures that `cut` writes. */
function usualBands([red, green = red, blue = red]: number[]): number[] {
  return [red, green, blue];
}

async function viewResult(viewing: Viewing, name: string, version: string): Promise<ViewedResult> {
  const { root, context } = viewing;
  const result = await openResult(join(root, name));
  const { meta } = result;
  const maps = await openMaps(result, root, name);
  const hierarchies = await openHierarchies(result);
  const { grid, atoms } = hierarchies;
  const sampling = [...maps]
    .filter(([map]) => map !== 'mask')
    .map(async ([map, source]) => {
      // The page cuts the atoms themselves, and not their edge map.
      const hierarchy = meta.maps[map].kind === 'edges' && map !== 'gradient' && map !== MERGE;
      return [map, await context.runner.run(sampleLevels, { map: source, hierarchy })] as const;
    });
  const sourceState = await stateOfSource(meta.source);
  const opening = openViewedSource(result, viewing.source, {
    ...context,
    scratch: join(context.scratch, randomUUID()),
  });
  const [{ source, note }, ...sampled] = await Promise.all([opening, ...sampling]);

  const notes = note ? [note] : [];
  let held: Held | undefined;
  try {
    held = describeHeld(result, hierarchies);
  } catch (error) {
    notes.push(`The result’s own cut is not shown. ${messageOf(error)}`);
  }
  if (held?.where.map === STORED) await fileWithin(root, name, labelsFileOf(result) as string);
  if (!atoms && !sampled.some(([, { scale }]) => scale))
    notes.push('This result holds no hierarchy to cut. Make it again with ultrashed segment, or with --emit w1,w2.');
  const numbers = Array.from({ length: source?.whole.bands ?? 0 }, (_, band) => band + 1);
  const about: Description = {
    name,
    title: name || basename(root),
    version,
    image: meta.image,
    facts: describeSource(meta),
    connectivity: meta.options.connectivity,
    georeference: meta.georeference,
    spacing: meta.spacing,
    quotedFolder: quoteForShell(result.folder),
    quotedSource: viewing.source && quoteForShell(viewing.source),
    maps: Object.fromEntries(sampled),
    masked: maps.has('mask'),
    atoms: atoms && { masked: atoms.masked, ground: atoms.ground },
    held,
    batch: describeBatch(result, root, name),
    preview: pictureOf(meta) !== undefined,
    sourceBands: numbers.length,
    bandNames: numbers.map((number) => source?.whole.bandFacts?.[number - 1]?.name ?? null),
    usualBands: usualBands(meta.options.bands ?? (source ? numbers : [0])),
    notes: [...notes, ...(meta.warnings ?? [])].map(withFlags),
    partial: partialOf(grid, Object.fromEntries(sampled), context.memory),
  };
  return { ...result, id: `${version}/${sourceState}/${name}`, about, grid, maps, atoms, source, sourceState };
}

/**
 * Opens results by their path below the served folder. One that has been computed again is always opened again; one
 * whose source has changed only when a page loads, so that a page which is open keeps working.
 */
export function createResults(viewing: Viewing): (name: string, pageLoad: boolean) => Promise<ViewedResult> {
  const release = (result: Promise<ViewedResult>): void =>
    void result.then(({ source }) => source?.release()).catch(() => {});
  const open = new RecentCache<Promise<ViewedResult>>(OPEN_AT_ONCE, () => 1, release);
  return async (name, pageLoad) => {
    const { ino, mtimeMs } = await stat(await fileWithin(viewing.root, name, 'meta.json'));
    const version = `${ino}-${mtimeMs}`;
    const key = `${version}/${name}`;
    const known = await open.get(key);
    if (known && (!pageLoad || known.sourceState === (await stateOfSource(known.meta.source)))) return known;
    const opening = (known ? undefined : open.get(key)) ?? open.set(key, viewResult(viewing, name, version));
    opening.catch(() => open.delete(key));
    return opening;
  };
}
