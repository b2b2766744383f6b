export interface ReadOptions {
  /** Band numbers from 1, in the order wanted. All bands when absent. */
  bands?: number[];
  stack?: 'auto' | 'planes' | 'volume';
  /** Replaces the file's own nodata value; `none` ignores it. */
  nodata?: number | 'none';
}
