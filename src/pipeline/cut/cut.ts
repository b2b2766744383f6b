// From hierarchies to regions: chooses the way to cut, and takes its steps.

import type { Edit } from '../../core/atoms/edits.js';
import type { LevelType } from '../../core/raster/samples.js';
import type { Source } from '../../io/read/source.js';
import type { WorkContext } from '../../runtime/context.js';
import { areaFilterNeed, filterByArea } from '../area-filter/area-filter.js';
import { atomCutNeed, cutAtomFrames } from '../atoms/cut.js';
import { inTurn, type Need } from '../need.js';
import type { Markers } from '../seeds/markers.js';
import { cutBySeeds, seedsNeed } from '../seeds/seeds.js';
import { inStages, type Stage } from '../stages.js';
import { thresholdNeed } from '../threshold/plan.js';
import { cutByThreshold, thresholdsOf } from '../threshold/threshold.js';
import { countNeed, cutByCount } from '../tree-cut/count.js';
import { type Atoms, type Hierarchies, MERGE, storedEdges } from '../values/hierarchies.js';
import type { Labelling } from '../values/labelling.js';
import { edgesNeed, edgesOf, gradientNeed, gradientOf } from './edges.js';
import { gradientType, type Known, knownOf } from './known.js';
import { type CutRequest, countOf, hierarchyOf, limitsOf, needsGradient, needsTree } from './request.js';

/** A checked request, with its markers and its edits open. */
export interface Cut extends Omit<CutRequest, 'markers' | 'edits'> {
  markers?: Markers;
  edits?: Edit[];
}

function stagesOf(known: Known, cut: Cut, threads: number): Stage[] {
  const { grid, maps, built, origin } = known;
  const name = hierarchyOf(cut);
  if (name === MERGE && cut.markers)
    return [{ name: 'cut', need: seedsNeed(grid, known, cut.markers, threads), cost: 0.3 }];
  if (name === MERGE) return [{ name: 'cut', need: atomCutNeed(grid, known.atomBytes, cut), cost: 0.05 }];

  const stages: Stage[] = [];
  const limited = Object.keys(limitsOf(cut));
  const typeOf = (map: string): LevelType => maps[map] ?? built[map];
  const regions = countOf(cut, grid);
  if (regions === undefined)
    stages.push({ name: 'edges', need: edgesNeed(known, name, threads), cost: name in maps ? 0 : 1 });
  if (limited.length > 0)
    stages.push({ name: 'threshold', need: thresholdNeed(grid, limited.map(typeOf), threads), cost: 0.5 });
  if (needsGradient(cut))
    stages.push({ name: 'gradient', need: gradientNeed(known, threads), cost: maps.gradient ? 0 : 0.3 });

  const gradient = needsGradient(cut) ? (maps.gradient ?? (origin && gradientType(origin))) : undefined;
  const shape = { grid, type: typeOf(name), gradient };
  if (regions !== undefined) {
    const need = countNeed({ ...shape, regions, minArea: cut.minArea }, threads);
    stages.push({ name: 'cut', need, cost: name in built ? 0.2 : 1.5 });
  } else if (cut.markers) stages.push({ name: 'cut', need: seedsNeed(grid, shape, cut.markers, threads), cost: 3 });
  else if (needsTree(cut))
    stages.push({ name: 'cut', need: areaFilterNeed(grid, shape.type, gradient, threads), cost: 1.5 });
  return stages;
}

export function cutStage(known: Known, cut: Cut, threads: number): { need: Need; cost: number } {
  const stages = stagesOf(known, cut, threads);
  return { need: inTurn(stages.map(({ need }) => need)), cost: stages.reduce((sum, { cost }) => sum + cost, 0) };
}

export async function cutHierarchies(hierarchies: Hierarchies, cut: Cut, context: WorkContext): Promise<Labelling> {
  const { grid, built, atoms } = hierarchies;
  const { minArea, markers } = cut;
  const name = hierarchyOf(cut);
  const stage = inStages(stagesOf(knownOf(hierarchies), cut, context.runner.threads), context);
  if (name === MERGE && markers)
    return stage('cut', (context) => cutBySeeds({ atoms: atoms as Atoms }, markers, cut, context));
  if (name === MERGE) return stage('cut', (context) => cutAtomFrames(atoms as Atoms, cut, context));

  const gradientIfNeeded = async (): Promise<Source | undefined> =>
    needsGradient(cut) ? stage('gradient', (context) => gradientOf(hierarchies, context)) : undefined;
  const regions = countOf(cut, grid);
  if (regions !== undefined) {
    const hierarchy = name in built ? { built: built[name] } : { edges: storedEdges(hierarchies, name) };
    const gradient = await gradientIfNeeded();
    return stage('cut', (context) => cutByCount(hierarchy, { regions, minArea, gradient }, context));
  }

  const edges = await stage('edges', (context) => edgesOf(hierarchies, name, context));
  if (markers) {
    const gradient = await gradientIfNeeded();
    return stage('cut', (context) => cutBySeeds({ edges, gradient }, markers, cut, context));
  }
  const thresholds = thresholdsOf(
    { ...hierarchies, maps: { ...hierarchies.maps, [name]: edges.levels } },
    limitsOf(cut),
  );
  const finer = await stage('threshold', (context) => cutByThreshold(thresholds, context));
  if (!needsTree(cut)) return finer;
  const gradient = await gradientIfNeeded();
  return stage('cut', (context) => filterByArea(finer, edges, gradient, minArea as number, context));
}
