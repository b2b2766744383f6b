// Everything that the page shows follows from one State. The address holds all of it but the work done by hand.
import { clamp } from './dom.js';
import {
  type Description,
  hierarchyOf,
  type Limits,
  MERGE,
  type PlacedEdit,
  type Point,
  STORED,
  type Where,
} from './protocol.js';

/** The image point at the middle of the stage, and CSS pixels per image pixel. */
export interface View {
  x: number;
  y: number;
  zoom: number;
}

/** A line through pixels of one slice, which seeds the region of its marker. */
export interface Stroke {
  marker: number;
  z: number;
  frame: number;
  points: [x: number, y: number][];
}

/** What was done by hand. It is replaced and never changed, so that earlier ones can be kept for undoing. */
export interface Hand {
  edits: PlacedEdit[];
  strokes: Stroke[];
  /** Whether the markers of the result's own cut are in use. */
  heldMarkers: boolean;
}

const FILLS = ['none', 'mean', 'labels'] as const;
export type Tool = 'point' | 'split' | 'join' | 'mark';

export interface State {
  where: Where;
  hand: Hand;
  tool: Tool;
  /** The stroke that is being drawn. */
  stroke?: Stroke;
  /** Absent while the whole image is fitted to the stage. */
  view?: View;
  z: number;
  frame: number;
  /** The layer under the contours, or `none`. */
  backdrop: string;
  /** The source's bands for red, green and blue, from 1. A 0 leaves that colour dark. */
  bands: number[];
  /** In percent of each band's usual range. */
  black: number;
  white: number;
  fill: (typeof FILLS)[number];
  contours: boolean;
  /** The pixel that was clicked, and the one under the pointer. */
  pixel?: Point;
  pointer?: Point;
}

export type Update = (change: Partial<State>) => void;

export const MAX_ZOOM = 256;
export const MOST_WHITE = 200;

/** What a limit is called in the address and by `ultrashed cut`. */
export function flagOf(map: string): 'alpha' | 'omega' | 'level' {
  return map === 'w1' ? 'alpha' : map === 'w2' ? 'omega' : 'level';
}

export function symbolOf(map: string): string {
  return { alpha: 'α', omega: 'ω', level: 'λ' }[flagOf(map)];
}

/** By hierarchy, the cut that it opens with. The first is the one that the result holds. */
export function startingCuts({ maps, atoms, held }: Description): Map<string, Where> {
  const all = new Map<string, Where>(atoms ? [[MERGE, { map: MERGE, limits: {} }]] : []);
  for (const map of new Set(['w1', 'w2', ...Object.keys(maps)])) {
    const start = maps[map]?.scale?.start;
    if (start === undefined) continue;
    // ω alone gives the better first picture.
    const limit = map === 'w1' && maps.w2 ? Number.POSITIVE_INFINITY : start;
    all.set(hierarchyOf(map), { map, limits: { ...all.get(hierarchyOf(map))?.limits, [map]: limit } });
  }
  const name = hierarchyOf(held?.where.map ?? '');
  const usual = all.get(name)?.limits ?? (name === STORED ? {} : undefined);
  if (!held || !usual) return all;
  all.delete(name);
  const limits = Object.keys(held.where.limits).length > 0 ? withOnly(usual, (map) => held.where.limits[map]) : usual;
  return new Map([[name, { ...held.where, limits }], ...all]);
}

/** The same maps, each with the limit that `limitOf` gives, or with none. */
function withOnly(limits: Limits, limitOf: (map: string) => number | undefined): Limits {
  const given = (limit = Number.NaN): number => (limit >= 0 ? limit : Number.POSITIVE_INFINITY);
  return Object.fromEntries(Object.keys(limits).map((map) => [map, given(limitOf(map))]));
}

/** Best first. */
export function backdropsOf({ sourceBands, maps }: Description): string[] {
  const bands = sourceBands > 1 ? Array.from({ length: sourceBands }, (_, band) => `band-${band + 1}`) : [];
  const stored = Object.keys(maps).sort((a, b) => Number(b === 'w2') - Number(a === 'w2'));
  return [...(sourceBands > 0 ? ['source'] : []), ...bands, ...stored, 'none'];
}

/** The bands in view as red, green and blue. Over a map or nothing, they are still those of mean colours. */
export function bandsInView({ backdrop, bands }: State): number[] {
  return backdrop.startsWith('band-') ? bands.map(() => Number(backdrop.slice('band-'.length))) : bands;
}

export function backdropLayer(state: State, about: Description): string | undefined {
  const { backdrop, bands, black, white } = state;
  if (backdrop === 'none') return undefined;
  const usual = black === 0 && white === 100 && (backdrop !== 'source' || `${bands}` === `${about.usualBands}`);
  return usual || backdrop in about.maps ? backdrop : ['shown', ...bandsInView(state), black, white].join('-');
}

export function isSeeded({ hand, where }: State): boolean {
  return where.map !== STORED && (hand.heldMarkers || hand.strokes.length > 0);
}

/** With no source and no map, contours would lie on nothing. */
function usualFill(about: Description): State['fill'] {
  return backdropsOf(about)[0] === 'none' ? 'labels' : 'none';
}

function readWhere(query: URLSearchParams, about: Description, number: (key: string) => number): Where {
  const cuts = startingCuts(about);
  const named = query.get('map') ?? (query.has('alpha') || query.has('omega') ? 'w2' : '');
  const start = cuts.get(hierarchyOf(named)) ?? cuts.values().next().value ?? { map: '', limits: {} };
  const from = (least: number, key: string): number | undefined =>
    number(key) >= least && number(key) < Number.POSITIVE_INFINITY ? number(key) : undefined;
  const [regions, minArea] = ['regions', 'min-area']
    .map((key) => from(1, key))
    .map((value) => value && Math.floor(value));
  const [size, level] = [from(1, 'size'), start.map === MERGE ? from(0, 'level') : undefined];
  const limited = Object.keys(start.limits).some((map) => number(flagOf(map)) >= 0);
  if (!limited && (regions ?? size ?? level) === undefined) return { ...start, minArea: minArea ?? start.minArea };
  const limits = limited ? withOnly(start.limits, (map) => number(flagOf(map))) : start.limits;
  return { map: named in limits ? named : start.map, limits, level, size, regions, minArea };
}

/** Whatever is missing or makes no sense for this result takes its default. */
export function readState(query: URLSearchParams, about: Description, hand?: Hand): State {
  const { width, height, depth, frames } = about.image;
  const number = (key: string): number => Number(query.get(key)?.trim() || Number.NaN);
  const whole = (given: number, low: number, high: number): number | undefined =>
    Number.isInteger(given) ? clamp(given, low, high) : undefined;
  // Addresses from earlier releases have `slice` and `frame`, which count from 1.
  const index = (key: string, older: string, count: number): number | undefined =>
    whole(number(key), 0, count - 1) ?? whole(number(older) - 1, 0, count - 1);

  const [x, y, zoom] = ['x', 'y', 'zoom'].map(number);
  const placed = Number.isFinite(x + y) && zoom > 0;
  const triple = (key: string): number[] | undefined =>
    /^(\d+),(\d+),(\d+)$/
      .exec(query.get(key) ?? '')
      ?.slice(1)
      .map(Number);
  const [spot, bands] = [triple('pixel'), triple('bands')];
  const backdrops = backdropsOf(about);
  const black = whole(number('black'), 0, MOST_WHITE - 1) ?? 0;
  return {
    where: readWhere(query, about, number),
    hand: hand ?? { edits: about.held?.edits ?? [], strokes: [], heldMarkers: about.held?.markerFlags !== undefined },
    tool: 'point',
    view: placed ? { x: clamp(x, 0, width), y: clamp(y, 0, height), zoom: Math.min(zoom, MAX_ZOOM) } : undefined,
    z: index('z', 'slice', depth) ?? depth >> 1,
    frame: index('t', 'frame', frames) ?? 0,
    backdrop: backdrops.find((layer) => layer === query.get('show')) ?? backdrops[0],
    bands: bands?.every((band) => band <= about.sourceBands) ? bands : about.usualBands,
    black,
    white: clamp(whole(number('white'), 1, MOST_WHITE) ?? 100, black + 1, MOST_WHITE),
    fill:
      FILLS.find((fill) => fill === query.get('fill') && (fill !== 'mean' || about.sourceBands > 0)) ??
      usualFill(about),
    contours: query.get('contours') !== 'off',
    pixel:
      spot && spot[0] < width && spot[1] < height && spot[2] < depth
        ? { x: spot[0], y: spot[1], z: spot[2] }
        : undefined,
  };
}

export function writeState(state: State, about: Description): URLSearchParams {
  const { where, view, pixel } = state;
  const query = new URLSearchParams(about.name ? { result: about.name } : {});
  const set = (key: string, value: unknown, usual?: unknown): void => {
    if (value !== undefined && `${value}` !== `${usual}`) query.set(key, `${value}`);
  };
  set('map', where.map || undefined, 'w2');
  for (const [map, limit] of Object.entries(where.limits)) set(flagOf(map), limit);
  for (const key of ['level', 'size', 'regions'] as const) set(key, where[key]);
  set('min-area', where.minArea);
  if (view) for (const key of ['x', 'y', 'zoom'] as const) set(key, Number(view[key].toPrecision(8)));
  if (about.image.depth > 1) set('z', state.z);
  if (about.image.frames > 1) set('t', state.frame);
  set('show', state.backdrop, backdropsOf(about)[0]);
  set('bands', state.bands, about.usualBands);
  set('black', state.black, 0);
  set('white', state.white, 100);
  set('fill', state.fill, usualFill(about));
  if (!state.contours) set('contours', 'off');
  if (pixel) set('pixel', [pixel.x, pixel.y, pixel.z]);
  return query;
}
