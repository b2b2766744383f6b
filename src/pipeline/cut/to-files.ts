// From hierarchies to the files of one cut.
import { labelFile } from '../../io/result/labels.js';
import type { WorkContext } from '../../runtime/context.js';
import { type OutputFiles, type OutputOptions, outputsNeed, writeOutputs } from '../outputs/outputs.js';
import { inStages, needOf, type Stage } from '../stages.js';
import { thresholdNeed } from '../threshold/plan.js';
import { thresholdsOf, writeThresholdCut } from '../threshold/threshold.js';
import { type Hierarchies, MERGE } from '../values/hierarchies.js';
import type { Labelling } from '../values/labelling.js';
import { type Cut, cutHierarchies, cutStage } from './cut.js';
import type { CutFiles } from './files.js';
import { type Known, knownOf } from './known.js';
import { matricesNeed, matricesOf, writeMatrices } from './linkage.js';
import { warnIfLopsided } from './lopsided.js';
import { countOf, hierarchyOf, isCut, limitsOf, needsTree } from './request.js';

export interface Writing extends OutputOptions {
  files: CutFiles;
  /** Whether labels are u16 where they fit, when no type is named. */
  narrow?: boolean;
}

/** Labels alone of thresholds on edge maps go straight to their file, so that they need no room at all. */
function goesStraight({ maps }: Known, cut: Cut, { files, narrow }: Writing): boolean {
  const stored = Object.keys(limitsOf(cut)).every((name) => name in maps && name !== MERGE);
  return Object.keys(files).join() === 'labels' && !narrow && !needsTree(cut) && hierarchyOf(cut) !== MERGE && stored;
}

export function writingStages(known: Known, cut: Cut, writing: Writing, threads: number): Stage[] {
  const { linkage, ...files } = writing.files;
  const outputs = Object.keys(files) as (keyof OutputFiles)[];
  const stages: Stage[] = [];
  if (outputs.length > 0) {
    const need = outputsNeed(known.grid, outputs, writing, threads, countOf(cut, known.grid));
    stages.push({ name: 'outputs', need, cost: 0.3 * outputs.length });
  }
  if (linkage) stages.push({ name: 'linkage', need: matricesNeed(known, cut, threads), cost: 2 });
  return stages;
}

function stagesOf(known: Known, cut: Cut, writing: Writing, threads: number): Stage[] {
  if (goesStraight(known, cut, writing)) {
    const types = Object.keys(limitsOf(cut)).map((name) => known.maps[name]);
    return [{ name: 'cut', need: { ...thresholdNeed(known.grid, types, threads), values: 0 }, cost: 0.7 }];
  }
  return [
    ...(isCut(cut) ? [{ name: 'cut', ...cutStage(known, cut, threads) }] : []),
    ...writingStages(known, cut, writing, threads),
  ];
}

export function cutToFilesStage(known: Known, cut: Cut, writing: Writing, threads: number): Omit<Stage, 'name'> {
  const stages = stagesOf(known, cut, writing, threads);
  return { need: needOf(stages), cost: stages.reduce((sum, { cost }) => sum + cost, 0) };
}

function highestLabel({ counts, markers = {}, namedByMarkers }: Labelling): number {
  const numbers = namedByMarkers ? Object.values(markers) : [counts];
  let highest = 0;
  for (const frame of numbers) for (const number of frame) highest = Math.max(highest, number);
  return highest;
}

/** Takes the `writingStages`. Only a linkage matrix can do without regions. */
export async function writeCut(
  hierarchies: Hierarchies,
  cut: Cut,
  regions: Labelling | undefined,
  { files: { linkage, ...files }, narrow, ...options }: Writing,
  stage: ReturnType<typeof inStages<WorkContext>>,
): Promise<void> {
  if (regions && Object.keys(files).length > 0) {
    if (narrow && highestLabel(regions) < 2 ** 16) options.labelType ??= 'u16';
    await stage('outputs', (context) => writeOutputs(regions, files, options, context));
  }
  if (linkage)
    await stage('linkage', async (context) =>
      writeMatrices(linkage, hierarchies.grid.frames, await matricesOf(hierarchies, cut, regions, context), context),
    );
}

/** Gives the regions of each frame, or nothing for a linkage matrix of the pixels. */
export async function cutToFiles(
  hierarchies: Hierarchies,
  cut: Cut,
  writing: Writing,
  context: WorkContext,
): Promise<number[] | undefined> {
  const known = knownOf(hierarchies);
  const stage = inStages(stagesOf(known, cut, writing, context.runner.threads), context);
  if (goesStraight(known, cut, writing)) {
    const file = labelFile(writing.files.labels as string, known.grid, writing.labelType, writing.compression);
    return stage('cut', (context) => writeThresholdCut(thresholdsOf(hierarchies, limitsOf(cut)), file, context));
  }
  const regions = isCut(cut) ? await stage('cut', (context) => cutHierarchies(hierarchies, cut, context)) : undefined;
  if (regions && cut.regions !== undefined && hierarchyOf(cut) !== MERGE) await warnIfLopsided(regions, context);
  await writeCut(hierarchies, cut, regions, writing, stage);
  return regions?.counts;
}
