// The routes that count regions and follow a pixel in the tree of an edge map.

import { type Box, wholeBox } from '../../core/raster/box.js';
import { bytesOf, storedLimit } from '../../core/raster/samples.js';
import type { Source } from '../../io/read/source.js';
import type { Runner, Task } from '../../runtime/task.js';
import {
  type Chain,
  type Counts,
  hierarchyOf,
  type Limits,
  type Point,
  partAround,
  type TileKey,
  tileBox,
} from './page/protocol.js';
import { frameIn, pointIn, type Question } from './question.js';
import { Refusal } from './refusal.js';
import type { ViewedResult } from './results.js';
import { chain, chainTile, counts, type TreeQuestion } from './tree-tasks.js';

/** The maps of the hierarchy that `map` belongs to, W¹ before W². */
function mapsWith({ about: { maps } }: ViewedResult, map: string | undefined): string[] {
  const all = Object.keys(maps).filter((other) => maps[other].scale && hierarchyOf(other) === hierarchyOf(map ?? ''));
  if (all.length === 0) throw new Refusal(400, 'name a hierarchy of this result');
  return all.sort();
}

function limitsIn(result: ViewedResult, query: URLSearchParams): Limits {
  const maps = mapsWith(
    result,
    [...query.keys()].find((key) => result.maps.has(key)),
  );
  const limits = maps.map((map) => [map, Number(query.get(map) ?? Number.POSITIVE_INFINITY)] as const);
  if (limits.some(([, limit]) => !(limit >= 0))) throw new Refusal(400, 'a limit must be a number from 0 up');
  return Object.fromEntries(limits.map(([map, limit]) => [map, storedLimit(limit, result.about.maps[map].type)]));
}

function treeQuestion(question: Question, names: string[], box: Box): TreeQuestion {
  const { id, about, grid, maps } = question.result;
  const mask = maps.get('mask');
  const edges = names.map((name) => ({
    grid,
    name,
    levels: maps.get(name) as Source,
    mask,
    stops: about.maps[name].scale?.stops ?? [],
  }));
  return { version: id, request: { maps: edges, frame: frameIn(question), box } };
}

function boxAround({ about: { image, partial } }: ViewedResult, pixel: Point): Box {
  return partial ? partAround(image, partial.shape, pixel) : wholeBox(image);
}

export interface TreeRoutes {
  counts(question: Question): Promise<Counts>;
  chain(question: Question): Promise<Chain>;
  /** `place` has the x, y and z of a pixel. */
  chainTile(question: Question, key: TileKey, place: string[], map: string): Promise<Uint8Array>;
}

/** `trees` has one thread, which keeps a tree between questions and is never in the way of the tiles. */
export function createTreeRoutes(trees: Runner): TreeRoutes {
  let queue: Promise<unknown> = Promise.resolve();
  /** In turn, and not at all if the page has gone by then. */
  function askTree<Input, Output>(task: Task<Input, Output>, input: Input, signal: AbortSignal): Promise<Output> {
    const answer = queue.then(() => (signal.aborted ? Promise.reject(signal.reason) : trees.run(task, input)));
    queue = answer.catch(() => {});
    return answer;
  }

  return {
    async counts(question) {
      const { result, query, signal } = question;
      const { image, partial } = result.about;
      const limits = limitsIn(result, query);
      const box = { ...wholeBox(partial?.shape ?? image), ...pointIn(question) };
      if (box.x + box.width > image.width || box.y + box.height > image.height || box.z + box.depth > image.depth)
        throw new Refusal(400, 'the part to count is outside the image');
      return askTree(counts, { ...treeQuestion(question, Object.keys(limits), box), limits }, signal);
    },

    async chain(question) {
      const { result, query, signal } = question;
      const [limits, pixel] = [limitsIn(result, query), pointIn(question)];
      const tree = treeQuestion(question, Object.keys(limits), boxAround(result, pixel));
      // The chain is in the maps; a source that fails only takes the pixel's values away.
      const source = await result.source?.segmented().catch(() => undefined);
      return askTree(chain, { ...tree, pixel, limits, options: result.meta.options, source }, signal);
    },

    async chainTile(question, key, place, map) {
      const { result, signal } = question;
      const pixel = pointIn(question, place);
      const tree = treeQuestion(question, mapsWith(result, map), boxAround(result, pixel));
      const cells = tileBox(result.grid, key);
      return bytesOf(await askTree(chainTile, { ...tree, pixel, cells, reduction: key.reduction }, signal));
    },
  };
}
