// Questions to the tree. They all go to one worker thread, which keeps the last tree and the last chain.

import { type Box, pixelCount } from '../../core/raster/box.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import type { MapOptions } from '../../io/result/meta.js';
import { defineTask } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import { listChain, measureRanges, type Trace, tracePixel } from './chain.js';
import { buildFrameTree, countRegions, type FrameTree, type TreeRequest } from './counting.js';
import type { Chain, Counts, Limits, Point } from './page/protocol.js';
import { raiseToHighest } from './reduce.js';

export interface TreeQuestion {
  /** Differs between results, and between two runs into one folder. */
  version: string;
  request: TreeRequest;
}

let last: { key: string; tree: FrameTree; traced?: { pixel: number; trace: Trace } } | undefined;

async function treeFor({ version, request }: TreeQuestion): Promise<NonNullable<typeof last>> {
  const key = JSON.stringify([version, request.maps.map(({ name }) => name), request.frame, request.box]);
  if (last?.key === key) return last;
  // The old tree must be garbage before the new one is built.
  last = undefined;
  last = { key, tree: await buildFrameTree(request) };
  return last;
}

async function traceFor(question: TreeQuestion, { x, y, z }: Point): Promise<[FrameTree, Trace]> {
  const kept = await treeFor(question);
  const { box } = question.request;
  const pixel = ((z - box.z) * box.height + y - box.y) * box.width + x - box.x;
  if (kept.traced?.pixel !== pixel) kept.traced = { pixel, trace: tracePixel(kept.tree, pixel) };
  return [kept.tree, kept.traced.trace];
}

export const counts = defineTask(
  import.meta.url,
  'counts',
  async (question: TreeQuestion & { limits: Limits }): Promise<Counts> =>
    countRegions((await treeFor(question)).tree, question.limits),
);

type ChainQuestion = TreeQuestion & { pixel: Point; limits: Limits; options: MapOptions; source?: Source };

export const chain = defineTask(import.meta.url, 'chain', async (question: ChainQuestion): Promise<Chain> => {
  const { pixel, limits, options, source, request } = question;
  const [tree, trace] = await traceFor(question, pixel);
  if (!source || trace.tops.length === 0) return listChain(tree, trace, limits);
  if (!('w2' in limits)) trace.ranges ??= await measureRanges(trace, source, options, request.frame, request.box);
  const { data } = await readWindow(source, request.frame, { ...pixel, width: 1, height: 1, depth: 1 });
  return { ...listChain(tree, trace, limits), values: [...data] };
});

export const chainTile = defineTask(
  import.meta.url,
  'chainTile',
  async (question: TreeQuestion & { pixel: Point; cells: Box; reduction: number }): Promise<Uint32Array> => {
    const { cells, reduction, request } = question;
    const [, { held }] = await traceFor(question, question.pixel);
    const { box } = request;
    const data = new Uint32Array(pixelCount(cells));
    if (cells.z >= box.z && cells.z < box.z + box.depth) {
      const slice = held.subarray((cells.z - box.z) * box.width * box.height);
      raiseToHighest({ box, data: slice }, { box: cells, data }, 2 ** reduction);
    }
    return handOver(data);
  },
);
