import { UsageError } from '../../core/errors.js';
import { pixelCount, type Shape } from '../../core/raster/box.js';
import { MERGE } from '../values/hierarchies.js';

/** One segmentation out of a hierarchy: by thresholds, by a count of regions or by markers, each with `minArea` or not. */
export interface CutRequest {
  /** Join pixels across edges with W¹ at most this. */
  alpha?: number;
  /** Join pixels across edges with W² at most this. */
  omega?: number;
  /** The edge map that `level`, `regions`, `minArea` and `markers` work on. */
  map?: string;
  level?: number;
  regions?: number;
  /** The mean area of a region, in pixels: another way to give a count. */
  size?: number;
  /** In pixels. */
  minArea?: number;
  /** Seeds: an image on the source's grid, or points. */
  markers?: string;
  /** Whether each region takes its marker's number as its label. */
  markerLabels?: boolean;
  /** A file of splits and joins by hand, which follow the cut. */
  edits?: string;
}

/** A request whose markers and edits may be open already. */
type Where = Omit<CutRequest, 'markers' | 'edits'> & { markers?: unknown; edits?: unknown };

/** How a cut's outputs are written. */
export interface OutputRequest {
  /** How far, in pixels, an outline may stray from the sides of the pixels. */
  simplify?: number;
  labelType?: 'u16' | 'u32';
  /** The bands that tables describe, from 1. */
  measure?: number[] | 'all';
}

export const CUT_OUTPUTS = ['labels', 'mean', 'contours', 'table', 'polygons', 'linkage'] as const;
export type CutOutput = (typeof CUT_OUTPUTS)[number];

/** A cut into a result's own folder. Its files start with `name.`, if it has one; the default output is `labels`. */
export interface CutJob extends CutRequest, OutputRequest {
  name?: string;
  outputs?: CutOutput[];
  vector?: 'geojson' | 'gpkg';
}

/** What `segment` writes unless it is told otherwise. */
export const SEGMENT_OUTPUTS: CutOutput[] = ['labels', 'contours', 'table'];

const THRESHOLDS = ['alpha', 'omega', 'level'] as const;

function hasThreshold(request: Where): boolean {
  return THRESHOLDS.some((key) => request[key] !== undefined);
}

function hasCount({ regions, size }: Where): boolean {
  return regions !== undefined || size !== undefined;
}

/** The regions that are asked for in each frame. */
export function countOf({ regions, size }: Where, grid: Shape): number | undefined {
  return size === undefined ? regions : Math.max(1, Math.round(pixelCount(grid) / size));
}

/** Whether the request cannot be answered by thresholds alone. */
export function needsTree(request: Where): boolean {
  return hasCount(request) || needsGradient(request);
}

/** Whether the cut has to say which neighbour a small or unmarked region of pixels is most like. */
export function needsGradient({ map, minArea = 1, markers }: Where): boolean {
  return map !== MERGE && (minArea > 1 || markers !== undefined);
}

/** Atoms have a usual cut, so they need no word on where. */
export function isCut(request: Where): boolean {
  return request.map === MERGE || hasThreshold(request) || needsTree(request) || request.minArea !== undefined;
}

/** The request on `map`, unless it names a map itself or speaks of α or ω. */
export function onMap<Request extends Where>(request: Request, map: string): Request & { map?: string } {
  return (request.map ?? request.alpha ?? request.omega) === undefined ? { ...request, map } : request;
}

/** Checks how the settings of a cut go together. Each has been checked by itself. */
export function checkCut(request: Where & Pick<CutJob, 'name'>): void {
  const { alpha, omega, map, regions, size, markers, markerLabels, name } = request;
  if (!isCut(request))
    throw new UsageError('say where to cut: ‘alpha’, ‘omega’, ‘level’, ‘regions’, ‘size’, ‘minArea’ or ‘markers’');
  if (
    [hasThreshold(request), regions !== undefined, size !== undefined, markers !== undefined].filter(Boolean).length > 1
  )
    throw new UsageError(
      'thresholds (‘alpha’, ‘omega’, ‘level’), ‘regions’, ‘size’ and ‘markers’ exclude each other: give one',
    );
  if (map === MERGE ? (alpha ?? omega) !== undefined : map !== undefined && !mapsCut(request).includes(map))
    throw new UsageError(`‘alpha’ cuts w1 and ‘omega’ cuts w2; to cut ‘map’ ${map}, give ‘level’ or ‘regions’`);
  if (request.edits !== undefined && (map !== MERGE || markers !== undefined))
    throw new UsageError(
      '‘edits’ change a cut of the hierarchy merge, as "ultrashed segment" makes it, with no ‘markers’',
    );
  if (markerLabels && markers === undefined) throw new UsageError('‘markerLabels’ needs ‘markers’');
  if (name !== undefined && !/^[\p{L}\p{N}][\p{L}\p{N}_-]{0,63}$/u.test(name))
    throw new UsageError(`a cut's name must be up to 64 letters, digits, - and _, but is "${name}"`);
}

/** The map whose order of merges the cut follows: w2, unless the request names another or speaks of α alone. */
export function hierarchyOf({ map, alpha, omega, level }: Where): string {
  return map ?? (alpha !== undefined && omega === undefined && level === undefined ? 'w1' : 'w2');
}

/** By map, the highest level at which an edge still joins its pixels. `minArea` alone starts from level 0. */
export function limitsOf(request: Where): Record<string, number> {
  const { alpha, omega, level, markers } = request;
  if (hasCount(request) || markers !== undefined || !isCut(request)) return {};
  if (!hasThreshold(request)) return { [hierarchyOf(request)]: 0 };
  const limits: Record<string, number> = {};
  for (const [map, limit] of [
    ['w1', alpha],
    ['w2', omega],
    [hierarchyOf(request), level],
  ] as const)
    if (limit !== undefined) limits[map] = Math.min(limit, limits[map] ?? limit);
  return limits;
}

/** The hierarchies that a cut reads. */
export function mapsCut(job: Where & Pick<CutJob, 'outputs'>): string[] {
  const ordered = job.map === MERGE || needsTree(job) || job.outputs?.includes('linkage');
  return [...new Set([...Object.keys(limitsOf(job)), ...(ordered ? [hierarchyOf(job)] : [])])];
}

/** The outputs that a cut names, or else the usual ones, with polygons if it says how to write them. */
export function outputsOf(
  { outputs, vector, simplify }: Pick<CutJob, 'outputs' | 'vector' | 'simplify'>,
  usual: CutOutput[],
): CutOutput[] {
  const chosen = outputs ?? usual;
  if ((vector ?? simplify) === undefined || chosen.includes('polygons')) return chosen;
  if (outputs) throw new UsageError(`‘${vector ? 'vector' : 'simplify'}’ is for polygons; add them to ‘outputs’`);
  return [...chosen, 'polygons'];
}
