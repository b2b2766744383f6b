// Polygons as a GeoPackage stores them: a header with their bounds, and then well-known binary (OGC 12-128, clause 2.1.3).
import type { Ground } from '../../core/geo/ground.js';
import type { Value } from '../../core/regions/columns.js';
import type { Polygon } from '../../core/regions/rings.js';

export interface Feature {
  values: Value[];
  geometry: Uint8Array;
}

/** "GP", version 0, and flags for little-endian numbers with bounds in x and y. */
const MAGIC = 0x47_50_00_03;
const BOUNDS_START = 8;
const HEADER_BYTES = BOUNDS_START + 32;
const [POLYGON, MULTI_POLYGON] = [3, 6];
const LITTLE_ENDIAN = 1;

/** Always a MultiPolygon, since all features of a layer must have its type. */
export function encodeGeometry(polygons: Polygon[], ground: Ground | undefined, srsId: number): Uint8Array {
  let size = HEADER_BYTES + 9 + 9 * polygons.length;
  for (const rings of polygons) for (const ring of rings) size += 4 + 8 * (ring.length + 2);
  const view = new DataView(new ArrayBuffer(size));
  let at = HEADER_BYTES;
  const begin = (type: number, parts: number): void => {
    view.setUint8(at, LITTLE_ENDIAN);
    view.setUint32(at + 1, type, true);
    view.setUint32(at + 5, parts, true);
    at += 9;
  };
  const bounds = Float64Array.of(Infinity, -Infinity, Infinity, -Infinity);
  const addPoint = (column: number, row: number): void => {
    const point = ground?.place(column, row) ?? [column, row];
    for (let axis = 0; axis < 2; axis++, at += 8) {
      view.setFloat64(at, point[axis], true);
      if (point[axis] < bounds[2 * axis]) bounds[2 * axis] = point[axis];
      if (point[axis] > bounds[2 * axis + 1]) bounds[2 * axis + 1] = point[axis];
    }
  };
  begin(MULTI_POLYGON, polygons.length);
  for (const rings of polygons) {
    begin(POLYGON, rings.length);
    for (const ring of rings) {
      view.setUint32(at, ring.length / 2 + 1, true);
      at += 4;
      for (let vertex = 0; vertex < ring.length; vertex += 2) addPoint(ring[vertex], ring[vertex + 1]);
      addPoint(ring[0], ring[1]);
    }
  }
  view.setUint32(0, MAGIC);
  view.setInt32(4, srsId, true);
  for (const [index, bound] of bounds.entries()) view.setFloat64(BOUNDS_START + 8 * index, bound, true);
  return new Uint8Array(view.buffer);
}

/** The least and the greatest x, and then y. */
export function boundsOf({ buffer, byteOffset }: Uint8Array): number[] {
  const view = new DataView(buffer, byteOffset + BOUNDS_START);
  return [0, 8, 16, 24].map((at) => view.getFloat64(at, true));
}
