// What the page and the server agree on. None of it is public: the two always come from one package.
import type { Box, Shape } from '../../../core/raster/box.js';
import type { Connectivity } from '../../../core/raster/grid.js';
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

/** The reply of /api/result. */
export interface Description {
  /** The path below the served folder; empty if that is the result itself. */
  name: string;
  title: string;
  /** Changes when the result is computed again. */
  version: string;
  image: Meta['image'];
  connectivity: Connectivity;
  /** The result folder as one word of the shell. */
  quotedFolder: string;
  /** Every stored map but the mask; those that are hierarchies have a scale. */
  maps: Record<string, { type: LevelType; highest: number; scale?: Scale }>;
  masked: boolean;
  preview: boolean;
  /** How many bands the source has; 0 if it cannot be read. */
  sourceBands: number;
  notes: string[];
  /** Where the whole image is too large to count regions in: the size of the part that is, and the memory for all. */
  partial?: { shape: Shape; wholeMemory?: string };
}

/**
 * A tile comes as planes of raw samples in raster order.
 *
 *   source, band-N    u8 for display, three planes or one; the mean of the cell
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
