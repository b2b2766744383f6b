// A region's polygons, ready to be placed on the map.
import { type Ground, signedPixelArea } from '../geo/ground.js';
import type { Shape } from '../raster/box.js';
import type { CornerMap } from './corners.js';
import { createRingStore, type Polygon, type Ring, tracePolygons } from './rings.js';
import { simplifyRing } from './simplify.js';

/** Where straight lines bend on the way to the map, no simplified side is longer than this many pixels. */
const LONGEST_CURVED_SIDE = 16;

/** Adds vertices so that no side is longer than `step`. They are the same whichever way a side runs. */
function subdivided(ring: Ring, step: number): Ring {
  const points: number[] = [];
  for (let at = 0, last = ring.length - 2; at < ring.length; last = at, at += 2) {
    const parts = Math.ceil(Math.hypot(ring[at] - ring[last], ring[at + 1] - ring[last + 1]) / step);
    for (let part = 1; part <= parts; part++)
      for (const axis of [0, 1]) points.push((ring[last + axis] * (parts - part) + ring[at + axis] * part) / parts);
  }
  return points;
}

/** In place. */
function reversed(ring: Ring): Ring {
  for (let low = 0, high = ring.length - 2; low < high; low += 2, high -= 2)
    for (let axis = 0; axis < 2; axis++) {
      const value = ring[low + axis];
      ring[low + axis] = ring[high + axis];
      ring[high + axis] = value;
    }
  return ring;
}

/** The map's x of each column of corners, and its y of each row. */
export type Axes = Record<'columns' | 'rows', Float64Array>;

/** Nothing unless a map's x depends only on the column and its y only on the row, as it does for most. */
export function uprightAxes({ width, height }: Shape, ground: Ground | undefined): Axes | undefined {
  const place = ground?.place ?? ((x: number, y: number): number[] => [x, y]);
  if (ground?.curved || place(0, height)[0] !== place(0, 0)[0] || place(width, 0)[1] !== place(0, 0)[1])
    return undefined;
  const [columns, rows] = [width, height].map((side, axis) =>
    new Float64Array(side + 1).map((_, at) => place(at, at)[axis]),
  );
  return { columns, rows };
}

/**
 * Gives a function from a region's sorted tops to its polygons. They last until its next call, are in pixel
 * coordinates, and run so that outer rings are anticlockwise on the map.
 */
export function polygonTracer(
  map: CornerMap,
  ground: Ground | undefined,
  tolerance = 0,
): (tops: Float64Array) => Polygon[] {
  const mirrored = ground !== undefined && signedPixelArea(ground, map.image.width / 2, map.image.height / 2) < 0;
  const finish = (traced: Int32Array): Ring => {
    let ring: Ring = tolerance > 0 ? simplifyRing(map, traced, tolerance) : traced;
    if (ground?.curved) ring = subdivided(ring, tolerance > 0 ? LONGEST_CURVED_SIDE : 1);
    return mirrored ? reversed(ring) : ring;
  };
  const store = createRingStore();
  return (tops) => tracePolygons(map, tops, store).map((rings) => rings.map(finish));
}
