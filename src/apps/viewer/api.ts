// The routes under /api, which are internal to the page. See page/protocol.ts for what they give.

import { type Box, wholeBox } from '../../core/raster/box.js';
import { bytesOf, storedLimit } from '../../core/raster/samples.js';
import type { Source } from '../../io/read/source.js';
import type { Runner, Task } from '../../runtime/task.js';
import type { Exhibit } from './exhibit.js';
import {
  type Chain,
  type Counts,
  hierarchyOf,
  type Limits,
  type Point,
  partAround,
  type TileKey,
  tileBox,
  topReduction,
} from './page/protocol.js';
import { createPyramid, type Layer } from './pyramid.js';
import { Refusal } from './refusal.js';
import { chain, chainTile, counts, type TreeQuestion } from './tree-tasks.js';

type Route<Reply> = (exhibit: Exhibit, query: URLSearchParams, signal: AbortSignal) => Promise<Reply>;

function indexBelow(count: number, name: string, text: string | null): number {
  if (/^\d+$/.test(text ?? '') && Number(text) < count) return Number(text);
  throw new Refusal(400, `${name} must be a whole number from 0 to ${count - 1}, but is "${text}"`);
}

function pointIn({ about: { image } }: Exhibit, [x, y, z]: (string | null)[]): Point {
  return {
    x: indexBelow(image.width, 'x', x),
    y: indexBelow(image.height, 'y', y),
    z: indexBelow(image.depth, 'z', z),
  };
}

/** The maps of the hierarchy that `map` belongs to, W¹ before W². */
function mapsWith({ about: { maps } }: Exhibit, map: string | undefined): string[] {
  const all = Object.keys(maps).filter((other) => maps[other].scale && hierarchyOf(other) === hierarchyOf(map ?? ''));
  if (all.length === 0) throw new Refusal(400, 'name a hierarchy of this result');
  return all.sort();
}

function limitsIn(exhibit: Exhibit, query: URLSearchParams): Limits {
  const maps = mapsWith(
    exhibit,
    [...query.keys()].find((key) => exhibit.maps.has(key)),
  );
  const limits = maps.map((map) => [map, Number(query.get(map) ?? Number.POSITIVE_INFINITY)] as const);
  if (limits.some(([, limit]) => !(limit >= 0))) throw new Refusal(400, 'a limit must be a number from 0 up');
  return Object.fromEntries(limits.map(([map, limit]) => [map, storedLimit(limit, exhibit.about.maps[map].type)]));
}

function treeQuestion({ about, maps }: Exhibit, names: string[], frame: string | null, box: Box): TreeQuestion {
  const request = {
    maps: names.map((name) => ({ name, source: maps.get(name) as Source, stops: about.maps[name].scale?.stops ?? [] })),
    mask: maps.get('mask'),
    connectivity: about.connectivity,
    frame: indexBelow(about.image.frames, 'frame', frame),
    box,
  };
  return { version: `${about.version}/${about.name}`, request };
}

function boxAround({ about: { image, partial } }: Exhibit, pixel: Point): Box {
  return partial ? partAround(image, partial.shape, pixel) : wholeBox(image);
}

function tileKeyIn({ about: { image } }: Exhibit, query: URLSearchParams): TileKey {
  const index = (name: string, count: number): number => indexBelow(count, name, query.get(name));
  const key = {
    layer: query.get('layer') ?? '',
    reduction: index('reduction', topReduction(image) + 1),
    column: index('column', image.width),
    row: index('row', image.height),
    z: index('z', image.depth),
    frame: index('frame', image.frames),
  };
  const { width, height } = tileBox(image, key);
  if (width <= 0 || height <= 0) throw new Refusal(400, 'the tile is outside the image');
  return key;
}

async function layerOf({ maps, backing }: Exhibit, name: string): Promise<Layer> {
  const map = maps.get(name);
  if (map) return { source: map };
  const single = /^band-([1-9]\d*)$/.exec(name);
  if (!backing || (single ? Number(single[1]) > backing.bands : name !== 'source'))
    throw new Refusal(404, `This result has no layer "${name}".`);
  const { source, contrasts } = await backing.ready();
  // One band shows as grey, two as magenta and green, more by their first three: as in the pictures that `cut` writes.
  const bands = single ? [Number(single[1]) - 1] : ([[0], [0, 1, 0]][source.bands - 1] ?? [0, 1, 2]);
  return { source, shown: bands.map((band) => ({ band, ...contrasts[band] })) };
}

/** `trees` has one thread, which keeps a tree between questions and is never in the way of the tiles. */
export function createApi(
  tiles: Runner,
  trees: Runner,
): { tile: Route<Uint8Array>; counts: Route<Counts>; chain: Route<Chain> } {
  const tileAt = createPyramid(tiles);
  let queue: Promise<unknown> = Promise.resolve();
  /** In turn, and not at all if the page has gone by then. */
  function askTree<Input, Output>(task: Task<Input, Output>, input: Input, signal: AbortSignal): Promise<Output> {
    const answer = queue.then(() => (signal.aborted ? Promise.reject(signal.reason) : trees.run(task, input)));
    queue = answer.catch(() => {});
    return answer;
  }

  return {
    async tile(exhibit, query, signal) {
      const { name, version, image } = exhibit.about;
      const key = tileKeyIn(exhibit, query);
      const chained = /^chain-(\d+)-(\d+)-(\d+)-(.+)$/.exec(key.layer);
      if (!chained)
        return bytesOf(
          await tileAt(`${version}/${exhibit.sourceStamp}/${name}`, await layerOf(exhibit, key.layer), key, signal),
        );
      const pixel = pointIn(exhibit, chained.slice(1));
      const tree = treeQuestion(exhibit, mapsWith(exhibit, chained[4]), query.get('frame'), boxAround(exhibit, pixel));
      return bytesOf(
        await askTree(chainTile, { ...tree, pixel, cells: tileBox(image, key), reduction: key.reduction }, signal),
      );
    },

    async counts(exhibit, query, signal) {
      const { image, partial } = exhibit.about;
      const limits = limitsIn(exhibit, query);
      const corner = pointIn(
        exhibit,
        ['x', 'y', 'z'].map((axis) => query.get(axis)),
      );
      const box = { ...wholeBox(partial?.shape ?? image), ...corner };
      if (box.x + box.width > image.width || box.y + box.height > image.height || box.z + box.depth > image.depth)
        throw new Refusal(400, 'the part to count is outside the image');
      return askTree(
        counts,
        { ...treeQuestion(exhibit, Object.keys(limits), query.get('frame'), box), limits },
        signal,
      );
    },

    async chain(exhibit, query, signal) {
      const limits = limitsIn(exhibit, query);
      const pixel = pointIn(
        exhibit,
        ['x', 'y', 'z'].map((axis) => query.get(axis)),
      );
      const tree = treeQuestion(exhibit, Object.keys(limits), query.get('frame'), boxAround(exhibit, pixel));
      // The chain is in the maps; a source that fails only takes the pixel's values away.
      const source = (await exhibit.backing?.ready().catch(() => undefined))?.source;
      return askTree(chain, { ...tree, pixel, limits, options: exhibit.meta.options, source }, signal);
    },
  };
}
