// A cut of a result folder straight to files: `openResult`, `cut` and `save` on one plan, for the command line.
import { InputError } from '../core/errors.js';
import type { Source } from '../io/read/source.js';
import type { Result } from '../io/result/open.js';
import { filesOfResult, prepareDestinations } from '../pipeline/cut/destinations.js';
import type { CutFiles } from '../pipeline/cut/files.js';
import { findSource } from '../pipeline/cut/find-source.js';
import { openCut, openWriting, readsSource } from '../pipeline/cut/job.js';
import { knownOf } from '../pipeline/cut/known.js';
import { type CutJob, type CutOutput, checkCut, isCut, mapsCut, needsGradient } from '../pipeline/cut/request.js';
import { cutToFiles, cutToFilesStage } from '../pipeline/cut/to-files.js';
import { completeCut, openHierarchies } from '../pipeline/stored.js';
import { checkHeld } from '../pipeline/values/hierarchies.js';
import { complete, type Outcome, subjectOf, type Working } from './work.js';

export interface ResultCut extends CutJob {
  /** The source image, if it has moved. */
  source?: string;
  /** As in `OutputOptions`. */
  thumbnail?: boolean;
}

/** The source, if the cut reads it. Only the outputs that show or measure its pixels cannot do without. */
async function sourceFor(
  result: Result,
  cut: ResultCut,
  files: CutFiles,
): Promise<{ source?: Source; warning?: string }> {
  const needing = readsSource(files, cut.measure);
  const forTies = needsGradient(cut) && !result.meta.maps.gradient;
  if (!needing && !forTies && (cut.markers ?? files.polygons) === undefined) return {};
  const found = await findSource(result, cut.source);
  if (found.source) return found;
  if (needing) throw new InputError(`‘${needing}’ reads the source's pixels, but ${found.fault}`);
  return forTies ? { warning: `ties between neighbours go by position and not by likeness, since ${found.fault}` } : {};
}

/** Gives the regions of each frame, or nothing for a linkage matrix of the pixels. */
export async function cutResult(
  result: Result,
  given: ResultCut,
  files: CutFiles,
  options: Working,
): Promise<Outcome<number[] | undefined>> {
  const outputs = Object.keys(files) as CutOutput[];
  const ofPixels = outputs.join() === 'linkage' && !isCut(given) && !result.meta.options.segment;
  const request = { ...(ofPixels ? given : completeCut(given, result)), outputs };
  if (!ofPixels) checkCut(request);
  const { source, warning } = await sourceFor(result, request, files);
  const maps = mapsCut(request);
  const hierarchies = await openHierarchies(result, source, [...maps, ...(needsGradient(request) ? ['gradient'] : [])]);
  const { grid } = hierarchies;
  checkHeld(hierarchies, maps);
  const writing = {
    ...(await openWriting(files, request, grid, source, result.meta.options)),
    thumbnail: given.thumbnail,
  };
  const cut = await openCut(request, grid);
  prepareDestinations(Object.values(files), [...filesOfResult(result), request.markers, request.edits, request.source]);
  const instead = hierarchies.atoms ? undefined : 'use "ultrashed segment", whose cuts need far less';
  return complete(subjectOf(grid, instead), options, (threads) => ({
    need: cutToFilesStage(knownOf(hierarchies), cut, writing, threads).need,
    run(context) {
      if (warning) context.onWarning?.(warning);
      return cutToFiles(hierarchies, cut, writing, context);
    },
  }));
}
