// What the page and the server agree on. None of it is public: the two always come from one package.
import type { AtomEdit, Edit } from '../../../core/atoms/edits.js';
import type { AtomMerges } from '../../../core/atoms/tree.js';
import type { Box, Shape } from '../../../core/raster/box.js';
import type { Connectivity } from '../../../core/raster/grid.js';
import type { Placement } from '../../../core/raster/placement.js';
import type { LevelType } from '../../../core/raster/samples.js';
import type { Meta } from '../../../io/result/meta.js';

/** The side of a tile, in cells. A cell of reduction r covers 2^r × 2^r pixels. */
export const TILE = 256;

/** By map, the highest level at which an edge still joins its pixels. */
export type Limits = Record<string, number>;

export interface Point {
  x: number;
  y: number;
  z: number;
}

/** The positions of a slider. */
export interface Scale {
  /** Ascending, from 0. */
  stops: number[];
  /** A level at which there is something to see. */
  start: number;
}

/** The hierarchy of atoms. */
export const MERGE = 'merge';
/** Stands for a hierarchy where a result has the labels of a cut, but not the map that was cut. */
export const STORED = 'labels';

/** Where to cut. Each way of saying so excludes the ways before it. */
export interface Where {
  map: string;
  /** For an edge map: w1 and w2 together, or one other. Infinity is no limit. */
  limits: Limits;
  /** For atoms. With no level, size or count they have their usual cut. */
  level?: number;
  size?: number;
  regions?: number;
  minArea?: number;
}

export type PlacedEdit = Edit & AtomEdit;

/** The cut that a result holds. */
export interface Held {
  /** A map with no limit is left out of `limits`. */
  where: Where;
  edits: PlacedEdit[];
  /** The flags that name its markers, ready for the shell. */
  markerFlags?: string;
}

/** What it takes to repeat a cut on every image beside this one. */
export interface Batch {
  /** The folder of all results, as one word of the shell. Absent for a result that stands alone. */
  quotedFolder?: string;
  /** In the words of a job file. */
  job: { inputs: string[]; output: string; options: Record<string, unknown> };
  /** The settings that guided the search for objects or cells, which a job takes from its first cut. */
  guide?: { size?: number; 'min-area'?: number };
  /** What the held cut says of its outputs. */
  outputs: Record<string, unknown>;
}

/** The reply of /api/result. */
export interface Description extends Placement {
  /** The path below the served folder; empty if that is the result itself. */
  name: string;
  title: string;
  /** Changes when the result is computed again. */
  version: string;
  image: Meta['image'];
  /** The size and the source's own samples, in words. */
  facts: string;
  connectivity: Connectivity;
  /** The result folder as one word of the shell. */
  quotedFolder: string;
  /** Every stored map but the mask; those that are hierarchies have a scale. */
  maps: Record<string, { type: LevelType; highest: number; scale?: Scale }>;
  masked: boolean;
  atoms?: { masked: boolean; ground: boolean };
  held?: Held;
  batch: Batch;
  /** Whether /api/preview has a picture. */
  preview: boolean;
  /** How many bands the source has; 0 if it cannot be read. */
  sourceBands: number;
  /** By band, where the file names it. */
  bandNames: (string | null)[];
  /** The bands that show as red, green and blue at first, from 1. */
  usualBands: number[];
  /** The source as one word of the shell, if the user had to name it. */
  quotedSource?: string;
  notes: string[];
  /** Where the whole image is too large to count regions in: the size of the part that is, and the memory for all. */
  partial?: { shape: Shape; wholeMemory?: string };
}

/**
 * A tile comes as planes of raw samples in raster order.
 *
 *   source, band-N    u8 for display, three planes or one; the mean of the cell
 *   shown-R-G-B-L-H   the same of any three bands (0 is none), with L% of their usual range as black and H% as white
 *   atoms, cut-ID     u32, the atom or the label of the cell's first pixel
 *   a map's name      a plane per direction; when reduced, one with the highest right or down edge in the cell
 *   mask              u8, 0 where the whole cell is masked
 *   chain-X-Y-Z-MAP   u32, how many regions of that pixel's chain reach the cell
 */
export interface TileKey {
  layer: string;
  reduction: number;
  column: number;
  row: number;
  z: number;
  frame: number;
}

/** The header of /api/tree. Its body has the arrays of an `AtomTree`: level, areas, first and second. */
export interface TreeHeader extends Pick<AtomMerges, 'usual'> {
  atoms: number;
  merges: number;
  type: 'f32' | 'f64';
}

/** The body of a POST to /api/cut: a call of `ultrashed cut`, with the text of its files in place of their paths. */
export interface CutCall {
  flags: Record<string, string>;
  markers?: string;
  /** In place of `markers`, those of the held cut. */
  heldMarkers?: boolean;
  edits?: string;
}

/** The reply of /api/regions. */
export interface CutSummary {
  count: number;
  warnings: string[];
  /** By label, in a seeded cut. */
  markers?: number[];
}

/** The reply of /api/row: a row of the table, or null where a pixel is in no region. */
export type Row = Record<string, number | string | boolean | null> | null;

/** The files that /api/download makes, each with the flag of `ultrashed cut` that writes it. */
export const DOWNLOADS: Record<string, string> = {
  'labels.tif': 'out',
  'labels.npy': 'out',
  'regions.csv': 'table',
  'regions.gpkg': 'polygons',
  'regions.geojson': 'polygons',
  'contours.png': 'contours',
  'contours.tif': 'contours',
  'mean.png': 'mean',
  'mean.tif': 'mean',
};
/** One more, which takes a pixel. */
export const MASK_FILE = 'mask.tif';

/** The reply of /api/counts. */
export interface Counts {
  regions: number;
  /** By map, the regions at each stop of its scale and then with no limit, while the other limit holds. */
  curves: Record<string, number[]>;
}

/** One of the nested regions around a pixel. */
export interface Link {
  step: number;
  /** The least limits at which the region is whole. */
  levels: Limits;
  area: number;
  range?: number;
}

/** The reply of /api/chain. */
export interface Chain {
  /** From the smallest up, thinned when there are many; none for a masked pixel. */
  links: Link[];
  /** How many there are before thinning. */
  length: number;
  /** The step of the pixel's region in the cut. */
  current: number;
  /** The source's samples, if it can be read. */
  values?: number[];
}

/** The hierarchy that w1 and w2 make together. Any other map is one by itself. */
export const CONSTRAINED = 'alpha-omega';

export function hierarchyOf(map: string): string {
  return map === 'w1' || map === 'w2' ? CONSTRAINED : map;
}

/** The cells that cover the image at one reduction. */
export function reducedShape({ width, height }: Shape, reduction: number): Shape {
  return { width: Math.ceil(width / 2 ** reduction), height: Math.ceil(height / 2 ** reduction), depth: 1 };
}

/** The reduction at which one tile holds the whole image. */
export function topReduction({ width, height }: Shape): number {
  return Math.max(0, Math.ceil(Math.log2(Math.max(width, height) / TILE)));
}

/** A tile's place among the cells of its reduction. A side is 0 or less if there is no such tile. */
export function tileBox(image: Shape, { reduction, column, row, z }: TileKey): Box {
  const { width, height } = reducedShape(image, reduction);
  const [x, y] = [column * TILE, row * TILE];
  return { x, y, z, width: Math.min(TILE, width - x), height: Math.min(TILE, height - y), depth: 1 };
}

/** The part of the image in which regions are counted around a point. It moves by jumps, so that its tree is reused. */
export function partAround(image: Shape, part: Shape, point: Point): Box {
  const start = (axis: keyof Point, side: keyof Shape): number => {
    const jump = Math.max(1, part[side] >> 2);
    const centred = Math.round((point[axis] + 0.5 - part[side] / 2) / jump) * jump;
    return Math.max(0, Math.min(image[side] - part[side], centred));
  };
  return { ...part, x: start('x', 'width'), y: start('y', 'height'), z: start('z', 'depth') };
}

/** The bands to read for red, green and blue. With none at all it is the first, since something has to be read. */
export function distinctBands(bands: number[]): number[] {
  const numbers = [...new Set(bands.filter((band) => band !== 0))].sort((a, b) => a - b);
  return numbers.length > 0 ? numbers : [1];
}
