// Polygons as a GeoPackage stores them: a header with their bounds, and then well-known binary (OGC 12-128, clause 2.1.3).
import type { Ground, Point } from '../../core/geo/ground.js';
import type { Axes } from '../../core/regions/polygons.js';
import type { Polygon, Ring } from '../../core/regions/rings.js';

/** Features in a form that passes quickly between threads. */
export interface Features {
  geometries: Uint8Array[];
  /** A row for each, with a number for each column: NaN for text, and where there is no value. */
  numbers: Float64Array;
}

/** "GP", version 0, and flags for little-endian numbers with bounds in x and y. */
const MAGIC = 0x47_50_00_03;
const BOUNDS_START = 8;
const HEADER_BYTES = BOUNDS_START + 32;
const [POLYGON, MULTI_POLYGON] = [3, 6];
const LITTLE_ENDIAN = 1;
/** Geometries share buffers of this size, since each buffer costs time on its way to another thread. */
const BUFFER_BYTES = 2 ** 20;

/** Encodes a region always as a MultiPolygon, since all features of a layer must have its type. */
export class GeometryEncoder {
  private readonly bounds = new Float64Array(4);
  private view = new DataView(new ArrayBuffer(0));
  private at = 0;

  constructor(
    private readonly axes: Axes | undefined,
    private readonly ground: Ground | undefined,
    private readonly srsId: number,
  ) {}

  encode(polygons: Polygon[]): Uint8Array {
    let size = HEADER_BYTES + 9 + 9 * polygons.length;
    for (const rings of polygons) for (const ring of rings) size += 4 + 8 * (ring.length + 2);
    if (this.at + size > this.view.byteLength) {
      this.view = new DataView(new ArrayBuffer(Math.max(size, BUFFER_BYTES)));
      this.at = 0;
    }
    const { view, bounds, at: start } = this;
    bounds.set([Infinity, -Infinity, Infinity, -Infinity]);
    this.at += HEADER_BYTES;
    this.begin(MULTI_POLYGON, polygons.length);
    for (const rings of polygons) {
      this.begin(POLYGON, rings.length);
      for (const ring of rings) this.addRing(ring);
    }
    view.setUint32(start, MAGIC);
    view.setInt32(start + 4, this.srsId, true);
    for (let side = 0; side < 4; side++) view.setFloat64(start + BOUNDS_START + 8 * side, bounds[side], true);
    return new Uint8Array(view.buffer, start, size);
  }

  private begin(type: number, parts: number): void {
    this.view.setUint8(this.at, LITTLE_ENDIAN);
    this.view.setUint32(this.at + 1, type, true);
    this.view.setUint32(this.at + 5, parts, true);
    this.at += 9;
  }

  private addRing(ring: Ring): void {
    const { view, bounds, axes, ground } = this;
    view.setUint32(this.at, ring.length / 2 + 1, true);
    let at = this.at + 4;
    let [left, right, bottom, top] = bounds;
    for (let step = 0; step <= ring.length; step += 2, at += 16) {
      const vertex = step < ring.length ? step : 0;
      const point = (axes ? undefined : ground?.place(ring[vertex], ring[vertex + 1])) as Point;
      const x = axes ? axes.columns[ring[vertex]] : point[0];
      const y = axes ? axes.rows[ring[vertex + 1]] : point[1];
      view.setFloat64(at, x, true);
      view.setFloat64(at + 8, y, true);
      if (x < left) left = x;
      if (x > right) right = x;
      if (y < bottom) bottom = y;
      if (y > top) top = y;
    }
    bounds.set([left, right, bottom, top]);
    this.at = at;
  }
}

/** The least and the greatest x, and then y. */
export function boundsOf({ buffer, byteOffset }: Uint8Array): number[] {
  const view = new DataView(buffer, byteOffset + BOUNDS_START);
  return [view.getFloat64(0, true), view.getFloat64(8, true), view.getFloat64(16, true), view.getFloat64(24, true)];
}
