import { UsageError } from '../../core/errors.js';
import { pixelCount, type Shape } from '../../core/raster/box.js';
import { type Connectivity, DIRECTIONS, levelTypeOf, type Metric } from '../../core/raster/grid.js';
import { bytesPerSample, type LevelType, type SampleType } from '../../core/raster/samples.js';
import type { Source } from '../../io/read/source.js';
import { forestBytes } from '../hierarchy/memory.js';
import { hierarchiesIn, hierarchyType } from '../hierarchy/names.js';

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
  /** In pixels. */
  minArea?: number;
  /** An image of seeds on the source's grid. */
  markers?: string;
}

export const CUT_OUTPUTS = ['labels', 'mean', 'contours', 'table', 'polygons', 'linkage'] as const;
export type CutOutput = (typeof CUT_OUTPUTS)[number];

/** A cut made inside `run`. Its files start with `name.`, if it has one; the default output is `labels`. */
export interface CutJob extends CutRequest {
  name?: string;
  outputs?: CutOutput[];
}

const THRESHOLDS = ['alpha', 'omega', 'level'] as const;

function hasThreshold(request: CutRequest): boolean {
  return THRESHOLDS.some((key) => request[key] !== undefined);
}

/** Whether the request cannot be answered by thresholds alone. */
export function needsTree(request: CutRequest): boolean {
  return request.regions !== undefined || needsGradient(request);
}

/** Whether the cut has to say which neighbour a small or unmarked region is most like. */
export function needsGradient({ minArea = 1, markers }: CutRequest): boolean {
  return minArea > 1 || markers !== undefined;
}

export function isCut(request: CutRequest): boolean {
  return hasThreshold(request) || needsTree(request) || request.minArea !== undefined;
}

export function checkCut(request: CutJob): void {
  const { regions, minArea, markers, name, outputs = [] } = request;
  for (const key of THRESHOLDS) {
    const value = request[key];
    if (value !== undefined && !(typeof value === 'number' && value >= 0))
      throw new UsageError(`‘${key}’ must be one number from 0 up, but is ${value}`);
  }
  for (const [flag, value] of Object.entries({ regions, minArea }))
    if (value !== undefined && !(Number.isSafeInteger(value) && value >= 1))
      throw new UsageError(`‘${flag}’ must be one whole number from 1 up, but is ${value}`);
  if (!isCut(request))
    throw new UsageError('say where to cut: ‘alpha’, ‘omega’, ‘level’, ‘regions’, ‘minArea’ or ‘markers’');
  if ([hasThreshold(request), regions !== undefined, markers !== undefined].filter(Boolean).length > 1)
    throw new UsageError(
      'thresholds (‘alpha’, ‘omega’, ‘level’), ‘regions’ and ‘markers’ exclude each other: give one',
    );
  if (request.map !== undefined && !mapsCut(request).includes(request.map))
    throw new UsageError(`‘alpha’ cuts w1 and ‘omega’ cuts w2; to cut ‘map’ ${request.map}, give ‘level’ or ‘regions’`);
  if (name !== undefined && !/^[\p{L}\p{N}][\p{L}\p{N}_-]{0,63}$/u.test(name))
    throw new UsageError(`a cut's name must be up to 64 letters, digits, - and _, but is "${name}"`);
  for (const output of outputs)
    if (!CUT_OUTPUTS.includes(output))
      throw new UsageError(`a cut's outputs are ${CUT_OUTPUTS.join(', ')}; "${output}" is none of them`);
}

/** The map whose order of merges the cut follows: w2, unless the request names another or speaks of α alone. */
export function hierarchyOf({ map, alpha, omega, level }: CutRequest): string {
  return map ?? (alpha !== undefined && omega === undefined && level === undefined ? 'w1' : 'w2');
}

/** By map, the highest level at which an edge still joins its pixels. `minArea` alone starts from level 0. */
export function limitsOf(request: CutRequest): Record<string, number> {
  const { alpha, omega, level, regions, markers } = request;
  if (regions !== undefined || markers !== undefined || !isCut(request)) return {};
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

/** The maps that must be on disk for this cut. */
export function mapsCut(job: CutJob): string[] {
  const ordered = needsTree(job) || job.outputs?.includes('linkage');
  return [...new Set([...Object.keys(limitsOf(job)), ...(ordered ? [hierarchyOf(job)] : [])])];
}

/** What sharpens an estimate of memory, where it is known. */
interface Known {
  metric?: Metric;
  mapType?: SampleType;
  source?: Pick<Source, 'bands' | 'type' | 'decodeBytes'>;
}

/** The memory that the cut takes, one frame at a time. Thresholds that go only to labels stream in whatever there is. */
export function cutBytes(
  image: Shape & { bands: number; type: SampleType; frames?: number },
  connectivity: Connectivity,
  job: CutJob,
  { metric = 'linf', mapType, source = { ...image, decodeBytes: 0 } }: Known = {},
): number {
  const { outputs = ['labels'] } = job;
  const pixels = pixelCount(image);
  const edges = pixels * DIRECTIONS[connectivity].length;
  const levelType = levelTypeOf(image.type, image.bands, metric);
  const [hierarchy] = hierarchiesIn([hierarchyOf(job)]);
  const type = (mapType ?? (hierarchy ? hierarchyType(hierarchy, levelType) : levelType)) as LevelType;
  const forest = forestBytes(image, connectivity, type) + edges * bytesPerSample(type) + pixels * 16;
  const reading = pixels * (source.bands * bytesPerSample(source.type) + 1) + source.decodeBytes;
  const sorting = edges * (bytesPerSample(levelType) + (bytesPerSample(levelType) > 2 ? 12 : 4));
  const leaves = Math.min(job.regions ?? pixels, pixels / (job.minArea ?? 1));
  return Math.max(
    needsTree(job) ? forest : 0,
    needsGradient(job) ? forest + sorting + reading : 0,
    outputs.includes('linkage') ? forest + leaves * (8 + 32 * (image.frames ?? 1)) : 0,
    outputs.some((output) => output !== 'labels') ? reading + pixels * (24 + 4 * source.bands) : 0,
  );
}
