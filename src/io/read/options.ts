export interface ReadOptions {
  /** Band numbers from 1, in the order wanted. All bands when absent. */
  bands?: number[];
  stack?: 'auto' | 'planes' | 'volume' | 'bands';
  /** Replaces the file's own nodata value; `none` ignores it. */
  nodata?: number | 'none';
  /** Whether all bands must equal nodata to mask a pixel, which is the default, or one is enough. */
  nodataIn?: 'all' | 'any';
  /** What the axes of an array, the pages of a file or the numbers in file names are, such as `ZCYX`. */
  axes?: string;
  /** Which image of a file that holds several, from 1. A job can take `all`. */
  series?: number | 'all';
  /** An image on the same grid. Pixels where it is 0 are masked. */
  mask?: string;
}

/** The options of reading among others, such as those that a result records. */
export function pickReadOptions({ bands, stack, nodata, nodataIn, axes, series, mask }: ReadOptions): ReadOptions {
  return { bands, stack, nodata, nodataIn, axes, series, mask };
}
