// The routes under /api, which are internal to the page. See page/protocol.ts for what they give.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { cutResult } from '../../api/cut-result.js';
import type { Working } from '../../api/work.js';
import { bytesOf, sampleTypeOf } from '../../core/raster/samples.js';
import { labelFile } from '../../io/result/labels.js';
import { prepareDestinations } from '../../pipeline/cut/destinations.js';
import { writeLabelFile } from '../../pipeline/outputs/labels.js';
import { readTree } from '../../pipeline/values/atoms.js';
import type { Runner } from '../../runtime/task.js';
import { withFlags } from '../cli/print.js';
import { createCuts, type ViewedCut } from './cuts.js';
import { atomsOf, bandsIn, createTiles } from './layers.js';
import { meansOf } from './means.js';
import { type CutCall, type CutSummary, DOWNLOADS, MASK_FILE, type TreeHeader } from './page/protocol.js';
import { frameIn, pointIn, type Question } from './question.js';
import { Refusal } from './refusal.js';
import { binary, json, type Reply } from './reply.js';
import type { Viewing } from './results.js';
import { labelAt, measureRegion } from './row.js';
import { createTreeRoutes } from './tree-routes.js';

type Route = (question: Question & { body?: unknown }) => Promise<Reply>;

/** `working` has the limits of a cut, and `trees` the one thread that keeps an edge map's tree. */
export function createRoutes(viewing: Viewing, working: Working, trees: Runner): Map<string, Route> {
  const { context } = viewing;
  const cuts = createCuts(viewing, working);
  const treeRoutes = createTreeRoutes(trees);
  const tile = createTiles(context.runner, cuts, treeRoutes);
  const cutIn = ({ result, query, signal }: Question): Promise<ViewedCut> =>
    cuts.make(result, query.get('cut') ?? '', signal);

  /** 1 in the region under the pixel, and 0 everywhere else. */
  async function writeMask(question: Question, path: string): Promise<void> {
    const [{ labelling }, frame] = [await cutIn(question), frameIn(question)];
    const label = await labelAt(labelling, frame, pointIn(question));
    if (label === 0) throw new Refusal(400, 'This pixel is in no region.');
    const names = labelling.counts.map((count) => new Uint32Array(count + 1));
    names[frame][label] = 1;
    prepareDestinations([path], []);
    const file = labelFile(path, labelling.grid, 'u16');
    await writeLabelFile({ ...labelling, markers: names, namedByMarkers: true }, file, {
      ...context,
      signal: question.signal,
    });
  }

  const routes: Record<string, Route> = {
    result: async ({ result }) => json(result.about),
    tile: async (question) => binary(await tile(question)),
    counts: async (question) => json(await treeRoutes.counts(question)),
    chain: async (question) => json(await treeRoutes.chain(question)),

    async tree(question) {
      const { grid, atoms } = question.result;
      if (!atoms) throw new Refusal(404, 'This result has no atoms.');
      const { level, areas, first, second, ...tree } = readTree(atoms.frames[frameIn(question)], grid.path);
      const header: TreeHeader = { ...tree, merges: level.length, type: sampleTypeOf(level) as TreeHeader['type'] };
      return {
        ...binary(Buffer.concat([level, areas, first, second].map(bytesOf))),
        headers: { Tree: JSON.stringify(header) },
      };
    },

    async cut({ result, body }) {
      if (typeof body !== 'object' || body === null) throw new Refusal(400, 'post the cut as a JSON object');
      return json(cuts.add(result, body as CutCall));
    },

    async regions(question) {
      const [frame, { labelling, warnings }] = [frameIn(question), await cutIn(question)];
      const markers = labelling.markers && [...labelling.markers[frame]];
      return json({ count: labelling.counts[frame], warnings: warnings.map(withFlags), markers } satisfies CutSummary);
    },

    async row(question) {
      const { result, signal } = question;
      const [frame, pixel, { labelling }] = [frameIn(question), pointIn(question), await cutIn(question)];
      const label = await labelAt(labelling, frame, pixel);
      return json(
        await measureRegion(labelling, { frame, label }, (await result.source?.measured()) ?? {}, {
          ...context,
          signal,
        }),
      );
    },

    async means(question) {
      const { result, query, signal } = question;
      const frame = frameIn(question);
      const shown = await bandsIn(result, (query.get('bands') ?? '').split('-').map(Number));
      const labelling = query.has('cut') ? (await cutIn(question)).labelling : atomsOf(result);
      if (result.atoms && !query.has('cut')) labelling.counts[frame] = readTree(result.atoms.frames[frame]).atoms;
      return binary(bytesOf(await meansOf(labelling, frame, shown, { ...context, signal })));
    },

    async download(question) {
      const { result, query, signal } = question;
      const name = query.get('file') ?? '';
      if (name !== MASK_FILE && !Object.hasOwn(DOWNLOADS, name))
        throw new Refusal(400, `there is no file "${name}" to make`);
      const file = join(context.scratch, randomUUID(), name);
      if (name === MASK_FILE) await writeMask(question, file);
      else {
        const request = { ...cuts.requestOf(result, query.get('cut') ?? ''), source: viewing.source };
        const output = DOWNLOADS[name] === 'out' ? 'labels' : DOWNLOADS[name];
        await cutResult(result, request, { [output]: file }, { ...working, signal });
      }
      return { type: 'application/octet-stream', file };
    },
  };
  return new Map(Object.entries(routes));
}
