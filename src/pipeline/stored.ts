// A result folder as a value.
import { join } from 'node:path';
import type { Source } from '../io/read/source.js';
import { openMap, type Result } from '../io/result/open.js';
import { openAtoms } from './atoms/file.js';
import { type CutJob, type CutRequest, onMap } from './cut/request.js';
import { type Grid, gridOf } from './values/grid.js';
import { type Hierarchies, MERGE } from './values/hierarchies.js';

export function gridOfResult({ folder, meta }: Result): Grid {
  const { image, georeference, spacing, options } = meta;
  return gridOf({ ...image, georeference, spacing, path: folder }, options.connectivity);
}

/** Reads headers only, and of the edge maps only the `wanted` ones, so that damage to another does not matter. */
export async function openHierarchies(result: Result, source?: Source, wanted?: string[]): Promise<Hierarchies> {
  const { folder, meta } = result;
  const { metric, colour, smooth, segment } = meta.options;
  const grid = gridOfResult(result);
  const stored = Object.keys(meta.maps).filter((name) => meta.maps[name].kind === 'edges');
  // A refusal lists what there is.
  const names = wanted?.every((name) => stored.includes(name) || name === 'gradient' || (meta.atoms && name === MERGE))
    ? stored.filter((name) => wanted.includes(name))
    : stored;
  const maps: Record<string, Source> = {};
  for (const name of names) maps[name] = await openMap(result, name);
  return {
    grid,
    maps,
    mask: meta.maps.mask && (await openMap(result, 'mask')),
    built: {},
    atoms: meta.atoms && {
      ...openAtoms(join(folder, meta.atoms.file), grid),
      masked: meta.atoms.masked,
      ground: segment?.find === 'objects',
    },
    origin: source && { source, metric, colour, smooth },
  };
}

/** The hierarchy that a result is cut by, unless another is named. */
export function usualMap({ meta }: Result): 'merge' | 'w2' {
  return meta.options.segment ? MERGE : 'w2';
}

/** The cut of that name whose files the result holds. */
export function heldCut({ meta }: Result, name?: string): CutJob | undefined {
  const held = (meta.cuts as CutJob[] | undefined)?.find((cut) => cut.name === name);
  // A size that guided the search for objects is no count.
  return held?.size !== undefined && held.size === meta.options.segment?.size ? { ...held, size: undefined } : held;
}

/** The part of a cut that decides its regions. */
export function whereOf({
  alpha,
  omega,
  map,
  level,
  regions,
  size,
  minArea,
  markers,
  markerLabels,
  edits,
}: CutRequest): CutRequest {
  return { alpha, omega, map, level, regions, size, minArea, markers, markerLabels, edits };
}

/** A request that does not say where to cut means the cut that the result holds. In a result of `segment`, a least area or edits alone change that cut. */
export function completeCut<Request extends CutJob>(request: Request, result: Result): Request {
  const { minArea, markerLabels, edits, ...where } = whereOf(request);
  const segmented = usualMap(result) === MERGE;
  const held = heldCut(result, request.name) ?? heldCut(result);
  const unsaid = Object.values(where).every((value) => value === undefined) && (segmented || minArea === undefined);
  if (held && unsaid)
    return {
      ...request,
      ...whereOf(held),
      minArea: minArea ?? held.minArea,
      markerLabels: markerLabels ?? held.markerLabels,
      edits: edits ?? held.edits,
    };
  return segmented ? onMap(request, MERGE) : request;
}
