// A result folder as a value.
import { join } from 'node:path';
import type { Source } from '../io/read/source.js';
import { openMap, type Result } from '../io/result/open.js';
import { openAtoms } from './atoms/file.js';
import { type CutRequest, onMap } from './cut/request.js';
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

export function onUsualMap<Request extends CutRequest>(request: Request, result: Result): Request {
  return usualMap(result) === MERGE ? onMap(request, MERGE) : request;
}
