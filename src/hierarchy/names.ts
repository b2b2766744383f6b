import { MIB } from '../pool/memory.js';
import { pixelCount, type Shape } from '../raster/box.js';
import { type Connectivity, DIRECTIONS, levelTypeOf } from '../raster/grid.js';
import { bytesPerSample, type LevelType, type SampleType } from '../raster/samples.js';
import type { MapOptions, Meta } from '../result/meta.js';

/** The edge maps that `--emit` offers besides w1 and w2, each with its line of help. */
export const HIERARCHIES = {
  area: 'watershed hierarchy by area: large basins last longest',
  volume: 'watershed hierarchy by volume: large, deep basins last longest',
  dynamics: 'watershed hierarchy by dynamics: deep basins last longest',
  'w2-area': 'area filterings of w2: at level K, every region has more than K pixels',
  strong: 'strong connectivity: at level A, no edge inside a region is above A',
  ultrametric: 'quasi-flat zones of --weights; without them, the same as w1',
} as const;

export type HierarchyName = keyof typeof HIERARCHIES;

export function hierarchiesIn(emit: string[]): HierarchyName[] {
  return (Object.keys(HIERARCHIES) as HierarchyName[]).filter((name) => emit.includes(name));
}

/** What in `emit` is computed on whole frames. */
export function wholeFrameOutputs(emit: string[]): (HierarchyName | 'tree')[] {
  return [...hierarchiesIn(emit), ...(emit.includes('tree') ? (['tree'] as const) : [])];
}

/** The edge map that a hierarchy is computed from. */
export function inputOf(name: HierarchyName, { weights }: Pick<MapOptions, 'weights'>): 'w2' | 'gradient' | 'weights' {
  if (name === 'w2-area') return 'w2';
  return weights === undefined ? 'gradient' : 'weights';
}

export function usesWeights(options: Pick<MapOptions, 'emit' | 'weights'>): boolean {
  return hierarchiesIn(options.emit).some((name) => inputOf(name, options) === 'weights');
}

/** The stored maps from which the tree and the hierarchies in `emit` are computed. */
export function mapsNeeded(options: Pick<MapOptions, 'emit' | 'weights'>): string[] {
  const inputs = wholeFrameOutputs(options.emit).flatMap((name) =>
    name === 'tree' ? ['gradient', 'w2'] : inputOf(name, options),
  );
  return ['w2', 'gradient'].filter((map) => inputs.includes(map));
}

/** The type of a hierarchy's map, given that of the weights. */
export function hierarchyType(name: HierarchyName, weights: LevelType): LevelType {
  if (name === 'area' || name === 'w2-area') return 'u32';
  return name === 'volume' ? 'f64' : weights;
}

/** The type of the tree's levels: a float that holds those of the maps exactly, and Infinity. */
export function treeType(maps: SampleType): 'f32' | 'f64' {
  return maps === 'u32' || maps === 'f64' ? 'f64' : 'f32';
}

// The estimates of memory add up all that is allocated for the worst image, since garbage may outlast the task.

/** What a writer may hold before it spills. */
export const WRITER_BYTES = 2 * MIB;
/** Reading a stored map, beyond its samples. */
export const READER_BYTES = 8 * MIB;
/** For each leaf, what the table of common ancestors takes. */
export const ANCESTOR_BYTES = 27;

function vertexBytes(edges: number, width: number): number {
  return edges * (width <= 2 ? 8 : 16) + 12 + width;
}

/** The most memory that `edgeMapForest` takes, beside the map it is given. */
export function forestBytes(shape: Shape, connectivity: Connectivity, type: LevelType): number {
  // One edge in each 2×2 cell is dropped before the sort; beside a mask, edges go at least as fast as cells.
  const cells = (shape.width - 1) * (shape.height - 1) * shape.depth;
  return (
    pixelCount(shape) * vertexBytes(DIRECTIONS[connectivity].length - cells / pixelCount(shape), bytesPerSample(type))
  );
}

/** By pixel, what follows the forest. */
function outputBytes(name: HierarchyName | 'tree', directions: number, type: LevelType): number {
  if (name === 'tree') return directions * bytesPerSample(type) + 13 + 2 * (8 + 2 * bytesPerSample(treeType(type)));
  const width = bytesPerSample(hierarchyType(name, type));
  const mapAndFile = 2 * directions * width;
  if (name === 'strong' || name === 'ultrametric') return mapAndFile + ANCESTOR_BYTES + width;
  // A basin has two pixels at least, a flat zone one.
  const regions = (name === 'w2-area' ? 1 : 0.5) * (8 + width + vertexBytes(1, width) + ANCESTOR_BYTES);
  return mapAndFile + regions + 8 + 3 * width;
}

type Image = Omit<Meta['image'], 'frames'>;
type Options = Pick<MapOptions, 'emit' | 'weights' | 'connectivity' | 'metric'>;

/** The memory of the largest task: one frame of the tree or of one hierarchy. The last two are of `options.weights`. */
export function frameBytes(image: Image, options: Options, weights: LevelType, decodeBytes = 0): number {
  const directions = DIRECTIONS[options.connectivity].length;
  const bytes = wholeFrameOutputs(options.emit).map((name) => {
    const given = name !== 'tree' && inputOf(name, options) === 'weights';
    const type = given ? weights : levelTypeOf(image.type, image.bands, options.metric);
    const maskAndInput = 1 + (given ? 2 : 1) * directions * bytesPerSample(type);
    const pixels = pixelCount(image) * (maskAndInput + outputBytes(name, directions, type));
    return pixels + forestBytes(image, options.connectivity, type) + (given ? decodeBytes : 0);
  });
  return Math.ceil(READER_BYTES + Math.max(...bytes));
}

/** The least memory that the tree and the hierarchies in `emit` need; 0 without any. Weights count as f64, being unread. */
export function hierarchyBytes(image: Image, options: Options): number {
  if (wholeFrameOutputs(options.emit).length === 0) return 0;
  return frameBytes(image, options, 'f64') + hierarchiesIn(options.emit).length * WRITER_BYTES;
}
