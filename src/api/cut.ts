import { RECUTTING } from '../batch/job/settings.js';
import { UsageError } from '../core/errors.js';
import { openEdits } from '../pipeline/atoms/edits.js';
import { type Cut, cutHierarchies, cutStage } from '../pipeline/cut/cut.js';
import { knownOf } from '../pipeline/cut/known.js';
import { type CutRequest, checkCut, mapsCut, onMap } from '../pipeline/cut/request.js';
import { openMarkers } from '../pipeline/seeds/markers.js';
import { completeCut, whereOf } from '../pipeline/stored.js';
import { checkHeld } from '../pipeline/values/hierarchies.js';
import { CALLBACKS, checkOptions, WORK } from './options.js';
import type { CutOptions, Hierarchy, Regions } from './types.js';
import { contentOf, extentOf, imageOf, makeValue } from './values.js';
import { perform, subjectOf, type Working } from './work.js';

const { map: _, ...WHERE } = RECUTTING;

function checkMarkers(markers: NonNullable<CutOptions['markers']>): Parameters<typeof openMarkers>[0] {
  if (typeof markers === 'string') return markers;
  if (!Array.isArray(markers)) return imageOf('cut: ‘markers’', markers).source;
  return markers.map((point, index) => {
    const { x, y, z } = point ?? {};
    if (![x, y, z ?? 0].every(Number.isFinite))
      throw new UsageError(`cut: point ${index} of ‘markers’ must have numbers for x and y, and in a volume for z`);
    return { x, y, z };
  });
}

/**
 * Takes one segmentation out of a hierarchy. With no options, `merge` gives its usual cut, and a stored result the cut
 * that it holds.
 *
 * @example
 * const regions = await cut(tree, { regions: 300, minArea: 20 });
 * regions.count; // 300
 */
export async function cut(hierarchy: Hierarchy, options: CutOptions = {}): Promise<Regions> {
  const { hierarchies, result } = contentOf('cut', 'hierarchy', hierarchy);
  const { grid } = hierarchies;
  const checked = checkOptions<Omit<CutOptions, 'memory'> & Working>('cut', options, { ...WHERE, ...WORK }, [
    ...CALLBACKS,
    'markers',
    'edits',
  ]);
  const given = whereOf(checked as CutRequest);
  const request = onMap(result ? completeCut(given, result) : given, hierarchy.map);
  const markers = request.markers as CutOptions['markers'];
  checkCut(request);
  checkHeld(hierarchies, mapsCut(request));
  const opened: Cut = {
    ...request,
    markers: markers === undefined ? undefined : await openMarkers(checkMarkers(markers), grid),
    edits: request.edits === undefined ? undefined : openEdits(request.edits, grid),
  };
  const {
    value: labelling,
    warnings,
    scratch,
  } = await perform(subjectOf(grid), checked, (threads) => ({
    need: cutStage(knownOf(hierarchies), opened, threads).need,
    run: (context) => cutHierarchies(hierarchies, opened, context),
  }));
  const { counts } = labelling;
  const count = counts.reduce((sum, regions) => sum + regions, 0);
  return makeValue(
    { kind: 'regions', count, counts: [...counts], ...extentOf(grid), warnings },
    { labelling, cut: opened, hierarchy },
    scratch,
  );
}
