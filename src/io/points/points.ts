/** A point as a file gives it. */
export interface Point {
  x: number;
  y: number;
  z?: number;
  /** From 0. Absent where the point holds in every frame. */
  frame?: number;
  /** What the file calls it, if anything. */
  name?: unknown;
}

export interface PointList {
  points: Point[];
  /**
   * What x and y are, as far as the file says. `index` counts pixels with the first one's centre at 0, and `corner` with
   * its corner there. `index or map` and `map or corner` name the likelier first.
   */
  space: 'index' | 'map' | 'micrometres' | 'index or map' | 'map or corner';
  /** The coordinate system that the file names. */
  crs?: string | number;
}

export function looksLikePoints(name: string): boolean {
  return /\.(csv|tsv|txt|geojson|json)$/i.test(name);
}
