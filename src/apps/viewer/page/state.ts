// Everything that the page shows follows from one State, and the address holds all of it.
import { clamp } from './dom.js';
import { type Description, hierarchyOf, type Limits, type Point } from './protocol.js';

/** The image point at the middle of the stage, and CSS pixels per image pixel. */
export interface View {
  x: number;
  y: number;
  zoom: number;
}

export interface State {
  /** w1 and w2 together, or one other map; Infinity is no limit. */
  limits: Limits;
  /** Absent while the whole image is fitted to the stage. */
  view?: View;
  z: number;
  frame: number;
  /** The layer under the contours, or `none`. */
  backdrop: string;
  contours: boolean;
  pixel?: Point;
}

export const MAX_ZOOM = 256;

/** What a limit is called in the address and by `ultrashed cut`. */
export function flagOf(map: string): 'alpha' | 'omega' | 'level' {
  return map === 'w1' ? 'alpha' : map === 'w2' ? 'omega' : 'level';
}

export function symbolOf(map: string): string {
  return { alpha: 'α', omega: 'ω', level: 'λ' }[flagOf(map)];
}

/** By hierarchy, the limits that it opens with. */
export function startingLimits({ maps }: Description): Map<string, Limits> {
  const all = new Map<string, Limits>();
  for (const map of new Set(['w1', 'w2', ...Object.keys(maps)])) {
    const start = maps[map]?.scale?.start;
    if (start === undefined) continue;
    // ω alone gives the better first picture.
    const limit = map === 'w1' && maps.w2 ? Number.POSITIVE_INFINITY : start;
    all.set(hierarchyOf(map), { ...all.get(hierarchyOf(map)), [map]: limit });
  }
  return all;
}

/** Best first. */
export function backdropsOf({ sourceBands, maps }: Description): string[] {
  const bands = sourceBands > 1 ? Array.from({ length: sourceBands }, (_, band) => `band-${band + 1}`) : [];
  const stored = Object.keys(maps).sort((a, b) => Number(b === 'w2') - Number(a === 'w2'));
  return [...(sourceBands > 0 ? ['source'] : []), ...bands, ...stored, 'none'];
}

/** Whatever is missing or makes no sense for this result takes its default. */
export function readState(query: URLSearchParams, about: Description): State {
  const { width, height, depth, frames } = about.image;
  const number = (key: string): number => Number(query.get(key)?.trim() || Number.NaN);
  const index = (key: string, count: number, otherwise: number): number =>
    Number.isInteger(number(key)) ? clamp(number(key) - 1, 0, count - 1) : otherwise;

  const hierarchies = startingLimits(about);
  const limits = hierarchies.get(query.get('map') ?? '') ?? hierarchies.values().next().value ?? {};
  if (Object.keys(limits).some((map) => number(flagOf(map)) >= 0))
    for (const map of Object.keys(limits))
      limits[map] = number(flagOf(map)) >= 0 ? number(flagOf(map)) : Number.POSITIVE_INFINITY;

  const [x, y, zoom] = ['x', 'y', 'zoom'].map(number);
  const placed = Number.isFinite(x + y) && zoom > 0;
  const spot = /^(\d+),(\d+),(\d+)$/.exec(query.get('pixel') ?? '')?.map(Number);
  const backdrops = backdropsOf(about);
  return {
    limits,
    view: placed ? { x: clamp(x, 0, width), y: clamp(y, 0, height), zoom: Math.min(zoom, MAX_ZOOM) } : undefined,
    z: index('slice', depth, depth >> 1),
    frame: index('frame', frames, 0),
    backdrop: backdrops.find((layer) => layer === query.get('show')) ?? backdrops[0],
    contours: query.get('contours') !== 'off',
    pixel:
      spot && spot[1] < width && spot[2] < height && spot[3] < depth
        ? { x: spot[1], y: spot[2], z: spot[3] }
        : undefined,
  };
}

export function writeState(state: State, about: Description): URLSearchParams {
  const { limits, view, pixel } = state;
  const query = new URLSearchParams(about.name ? { result: about.name } : {});
  for (const [map, limit] of Object.entries(limits)) {
    if (flagOf(map) === 'level') query.set('map', map);
    query.set(flagOf(map), String(limit));
  }
  if (view) for (const key of ['x', 'y', 'zoom'] as const) query.set(key, String(Number(view[key].toPrecision(8))));
  if (about.image.depth > 1) query.set('slice', String(state.z + 1));
  if (about.image.frames > 1) query.set('frame', String(state.frame + 1));
  if (state.backdrop !== backdropsOf(about)[0]) query.set('show', state.backdrop);
  if (!state.contours) query.set('contours', 'off');
  if (pixel) query.set('pixel', `${pixel.x},${pixel.y},${pixel.z}`);
  return query;
}

/** The call that writes the labels of this very cut. */
export function cutCommand({ limits }: State, { quotedFolder }: Description): string {
  const all = Object.entries(limits);
  const finite = all.filter(([, limit]) => Number.isFinite(limit));
  const flags = (finite.length > 0 ? finite : all.slice(-1)).map(
    ([map, limit]) => `${flagOf(map) === 'level' ? `--map ${map} ` : ''}--${flagOf(map)} ${limit}`,
  );
  return `ultrashed cut ${quotedFolder} ${flags.join(' ')} --out labels.tif`;
}
