import { InputError, UsageError } from '../../core/errors.js';
import type { Source } from '../../io/read/source.js';
import { openResult, type Result } from '../../io/result/open.js';
import { cutBytesOf, makeCut } from '../../pipeline/cut/cut.js';
import { openMarkers } from '../../pipeline/cut/inputs.js';
import { type CutFiles, checkEdgeMaps, checkFiles, checkMemory } from '../../pipeline/cut/plan.js';
import {
  type CutOutput,
  type CutRequest,
  checkCut,
  isCut,
  mapsCut,
  needsGradient,
} from '../../pipeline/cut/request.js';
import { findSource } from '../../pipeline/cut/source.js';
import { print } from './print.js';
import { checkDestinations, type Machine, shareMachine, withWorkers } from './setup.js';

export interface CutArguments extends CutRequest, Omit<CutFiles, 'labels'>, Machine {
  result: string;
  out?: string;
  source?: string;
  json?: boolean;
}

const NEED_SOURCE: CutOutput[] = ['mean', 'contours', 'table'];

/** The source, if the cut reads it. Only the outputs that show or measure its pixels cannot do without. */
async function sourceFor(
  result: Result,
  { source: named, ...request }: CutArguments,
  outputs: CutOutput[],
): Promise<{ source?: Source; warning?: string }> {
  const needing = outputs.find((output) => NEED_SOURCE.includes(output));
  if (!needing && (!needsGradient(request) || result.meta.maps.gradient)) return {};
  const found = await findSource(result, named);
  if (found.source) return found;
  if (needing) throw new InputError(`--${needing} reads the source's pixels, but ${found.fault}`);
  return { warning: `ties between neighbours go by position and not by likeness, since ${found.fault}` };
}

function describeCounts(regions: number[]): string {
  const [least, most] = [Math.min, Math.max].map((pick) => regions.reduce((a, b) => pick(a, b)));
  const count = `${least < most ? `${least} to ` : ''}${most} ${most === 1 ? 'region' : 'regions'}`;
  return regions.length > 1 ? `${count} in each of ${regions.length} frames` : count;
}

export async function cutCommand(given: CutArguments): Promise<void> {
  const {
    alpha,
    omega,
    map,
    level,
    regions,
    minArea,
    markers,
    out: labels,
    mean,
    contours,
    table,
    polygons,
    linkage,
  } = given;
  const request = { alpha, omega, map, level, regions, minArea, markers };
  const wanted = Object.entries({ labels, mean, contours, table, polygons, linkage }).filter(
    ([, path]) => path !== undefined,
  );
  const files: CutFiles = Object.fromEntries(wanted);
  const outputs = Object.keys(files) as CutOutput[];
  if (outputs.length === 0)
    throw new UsageError(
      'say what to write: --out for labels, or --mean, --contours, --table, --polygons or --linkage',
    );
  if (isCut(request) || outputs.join() !== 'linkage') checkCut(request);

  const result = await openResult(given.result);
  checkEdgeMaps(result, mapsCut({ ...request, outputs }));
  checkFiles(result, files);
  checkDestinations(Object.values(files), result, [markers, given.source]);
  const { source, warning } = await sourceFor(result, given, outputs);
  const cut = {
    result,
    request,
    files,
    source,
    markers: markers === undefined ? undefined : await openMarkers(markers, result),
  };
  const bytes = cutBytesOf(cut);
  const machine = shareMachine(given, bytes);
  checkMemory(result, bytes, machine, 'cut by --alpha, --omega or --level to labels alone, which streams');

  const { outcome, warnings } = await withWorkers(Object.values(files), machine, (context) => {
    if (warning) context.onWarning?.(warning);
    return makeCut(cut, context);
  });
  const line = `${outcome ? `${describeCounts(outcome)}: ` : ''}${Object.values(files).join(', ')}`;
  print(given.json ? JSON.stringify({ regions: outcome, files, warnings }) : line);
}
