import type { Source } from '../../io/read/source.js';

/** Where each wanted output goes. The extension chooses the format. */
export type OutputFiles = Partial<Record<'labels' | 'mean' | 'contours' | 'table' | 'polygons', string>>;

export interface OutputOptions {
  /** The pixels under pictures: the bands that were segmented. */
  shown?: Source;
  /** The bands that tables and polygons describe. */
  measured?: Source;
  /** The number in its file of each band of `measured`, from 1. */
  bandNumbers?: number[];
  /** How far, in pixels, an outline may stray from the sides of the pixels. */
  simplify?: number;
  labelType?: 'u16' | 'u32';
  /** Whether the contours of a large image or a stack get a thumbnail beside them, as in a result folder. */
  thumbnail?: boolean;
  compression?: 'deflate' | 'none';
}

export function isGeoPackage(path: string): boolean {
  return /\.gpkg$/i.test(path);
}
