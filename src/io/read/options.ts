export interface ReadOptions {
  /** Band numbers from 1, in the order wanted. All bands when absent. */
  bands?: number[];
  stack?: 'auto' | 'planes' | 'volume';
  /** Replaces the file's own nodata value; `none` ignores it. */
  nodata?: number | 'none';
}

/** The options of reading among others, such as those that a result records. */
export function pickReadOptions({ bands, stack, nodata }: ReadOptions): ReadOptions {
  return { bands, stack, nodata };
}
