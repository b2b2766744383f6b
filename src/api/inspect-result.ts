// Looking at a result folder, for the command line: pictures of its hierarchies, and a check of them.
import { UsageError } from '../core/errors.js';
import { openResult } from '../io/result/open.js';
import type { EdgeStyle } from '../io/write/edge-picture.js';
import { filesOfResult, prepareDestinations } from '../pipeline/cut/destinations.js';
import { extensionOf } from '../pipeline/cut/files.js';
import { findSource } from '../pipeline/cut/find-source.js';
import { needsGradient } from '../pipeline/cut/request.js';
import { checkIndex, dendrogramNeed, drawDendrogram, drawMap, mapPictureNeed } from '../pipeline/render.js';
import { openHierarchies, usualMap } from '../pipeline/stored.js';
import { checkHeld } from '../pipeline/values/hierarchies.js';
import { type MapVerdict, namesToVerify, verifyMaps, verifyNeed } from '../pipeline/verify.js';
import { complete, subjectOf, type Working } from './work.js';

interface Rendering extends Partial<EdgeStyle> {
  out: string;
  map?: string;
  frame?: number;
  slice?: number;
  regions?: number;
  minArea?: number;
}

const DEFAULT_LEAVES = 32;
const MOST_LEAVES = 10_000;

/** Draws an edge map as a PNG, or the top of its dendrogram as an SVG. Gives some facts about the picture. */
export async function renderResult(folder: string, rendering: Rendering, options: Working): Promise<object> {
  const { out, frame = 0, scale = 'log', grid: style, slice, regions, minArea } = rendering;
  const extension = extensionOf(out);
  if (extension !== '.png' && extension !== '.svg')
    throw new UsageError(`‘out’ must end in .png, for the map, or .svg, for the dendrogram, but is "${out}"`);
  for (const [name, value] of Object.entries(extension === '.png' ? { regions, minArea } : { grid: style, slice }))
    if (value !== undefined) throw new UsageError(`‘${name}’ has no meaning for a ${extension}`);
  if (regions !== undefined && regions > MOST_LEAVES)
    throw new UsageError(
      `a dendrogram has at most ${MOST_LEAVES} leaves, not ${regions}; for more, use "ultrashed cut --linkage"`,
    );

  const result = await openResult(folder);
  const { map = usualMap(result) } = rendering;
  const cut = { map, regions: regions ?? DEFAULT_LEAVES, minArea };
  // With the same ties as `cut`, the leaves have its labels.
  const source = needsGradient(cut) ? (await findSource(result)).source : undefined;
  const hierarchies = await openHierarchies(result, source, [map, 'gradient']);
  const { grid } = hierarchies;
  checkHeld(hierarchies, [map]);
  checkIndex('frame', frame, grid.frames, folder);
  checkIndex('slice', slice ?? 0, grid.depth, folder);
  prepareDestinations([out], filesOfResult(result));
  const drawing = { out, frame, scale, grid: style ?? 'double', slice: slice ?? Math.floor(grid.depth / 2) };
  const { value } = await complete<object>(subjectOf(grid, 'look at it with "ultrashed view"'), options, (threads) =>
    extension === '.png'
      ? {
          need: mapPictureNeed(hierarchies, map, threads),
          run: (context) => drawMap(hierarchies, map, drawing, context),
        }
      : {
          need: dendrogramNeed(hierarchies, cut, threads),
          run: (context) => drawDendrogram(hierarchies, cut, drawing, context),
        },
  );
  return value;
}

/** Checks the hierarchy `map`, or else all of them. */
export async function verifyResult(folder: string, map: string | undefined, options: Working): Promise<MapVerdict[]> {
  const hierarchies = await openHierarchies(await openResult(folder));
  const names = namesToVerify(hierarchies, map);
  const { value } = await complete(
    subjectOf(hierarchies.grid, 'run and verify a part of the image'),
    options,
    (threads) => ({
      need: verifyNeed(hierarchies, names, threads),
      run: (context) => verifyMaps(hierarchies, names, context),
    }),
  );
  return value;
}
