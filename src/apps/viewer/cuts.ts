// The cuts that the page asks for. Each is a call of `ultrashed cut`, and is made by the same code.

import { createHash } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cut } from '../../api/cut.js';
import { openResult } from '../../api/open.js';
import type { OpenResultOptions, Regions } from '../../api/types.js';
import { contentOf } from '../../api/values.js';
import type { Working } from '../../api/work.js';
import { cutJobOf, readSection } from '../../batch/job/job.js';
import { text } from '../../batch/job/rules.js';
import { RECUTTING } from '../../batch/job/settings.js';
import { type CutRequest, hierarchyOf } from '../../pipeline/cut/request.js';
import type { Labelling } from '../../pipeline/values/labelling.js';
import { createLanes } from '../../runtime/task.js';
import { commandLine } from '../cli/flags.js';
import { labelsFileOf, mainCut } from './held.js';
import { RecentCache } from './page/cache.js';
import { type CutCall, STORED } from './page/protocol.js';
import { Refusal } from './refusal.js';
import type { ViewedResult, Viewing } from './results.js';
import { readStoredLabels } from './stored-labels.js';

export interface ViewedCut {
  labelling: Labelling;
  warnings: readonly string[];
  /** The labelling's scratch files last as long as this does. */
  regions?: Regions;
}

export interface Cuts {
  /** Checks a call, and gives the name by which to ask about it. Nothing is computed yet. */
  add(result: ViewedResult, call: CutCall): string;
  requestOf(result: ViewedResult, id: string): CutRequest;
  /** One cut is made at a time, and none for a page that has gone by its turn. */
  make(result: ViewedResult, id: string, signal: AbortSignal): Promise<ViewedCut>;
}

const CALLS_KEPT = 256;
/** The cut in view, and the one before it, whose tiles show until the new ones come. */
const CUTS_KEPT = 2;

// The page gives no paths.
const { alpha, omega, level, regions, size, 'min-area': minArea } = RECUTTING;
const FLAGS = { alpha, omega, level, regions, size, 'min-area': minArea, map: { rule: text('a map'), help: '' } };

export function createCuts({ source, context }: Viewing, working: Working): Cuts {
  const folderOf = (id: string): string => join(context.scratch, `cut-${id}`);
  const forget = ({ id }: { id: string }): void => rmSync(folderOf(id), { recursive: true, force: true });
  const calls = new RecentCache<{ id: string; resultId: string; request: CutRequest }>(CALLS_KEPT, () => 1, forget);
  const made = new RecentCache<ViewedCut>(CUTS_KEPT);
  const inTurn = createLanes(1);

  async function compute(result: ViewedResult, id: string): Promise<ViewedCut> {
    const request = cuts.requestOf(result, id);
    const stored = request.map === STORED && result.about.held?.where.map === STORED && labelsFileOf(result);
    if (stored)
      return { labelling: await readStoredLabels(result, stored, { ...context, scratch: folderOf(id) }), warnings: [] };
    const map = hierarchyOf(request) as OpenResultOptions['map'];
    const { map: _, ...where } = request;
    const regions = await cut(await openResult(result.folder, { map, source }), { ...where, ...working });
    return { regions, labelling: contentOf('view', 'regions', regions).labelling, warnings: regions.warnings };
  }

  const cuts: Cuts = {
    add(result, call) {
      const id = createHash('sha256')
        .update(JSON.stringify([result.id, call]))
        .digest('hex')
        .slice(0, 24);
      if (calls.get(id)) return id;
      const request: CutRequest = cutJobOf(readSection(FLAGS, call.flags, ['cuts'], commandLine()));
      const held = call.heldMarkers ? mainCut(result) : undefined;
      if (held) Object.assign(request, { markers: held.markers, markerLabels: held.markerLabels });
      for (const [key, file] of [
        ['markers', 'markers.csv'],
        ['edits', 'edits.json'],
      ] as const) {
        if (call[key] === undefined) continue;
        mkdirSync(folderOf(id), { recursive: true });
        request[key] = join(folderOf(id), file);
        writeFileSync(request[key], String(call[key]));
      }
      return calls.set(id, { id, resultId: result.id, request }).id;
    },
    requestOf(result, id) {
      const call = calls.get(id);
      if (call?.resultId !== result.id) throw new Refusal(410, 'The viewer no longer knows this cut. Reload the page.');
      return call.request;
    },
    async make(result, id, signal) {
      cuts.requestOf(result, id);
      return (
        made.get(id) ??
        inTurn(async () => {
          signal.throwIfAborted();
          return made.get(id) ?? made.set(id, await compute(result, id));
        })
      );
    },
  };
  return cuts;
}
