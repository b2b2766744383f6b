// Polygons as a GeoPackage stores them: a header with their bounds, and then well-known binary (OGC 12-128, clause 2.1.3).
import type { Ground } from '../../core/geo/ground.js';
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

/** Bounds are the least and the greatest x, and then y. These hold nothing yet. */
export function emptyBounds(): number[] {
  return [Infinity, -Infinity, Infinity, -Infinity];
}

/** Makes `bounds` hold `other` too. */
export function widen(bounds: number[], other: number[]): void {
  for (let low = 0; low < 4; low += 2) {
    bounds[low] = Math.min(bounds[low], other[low]);
    bounds[low + 1] = Math.max(bounds[low + 1], other[low + 1]);
  }
}

/** Writes a ring's points on the map from the byte `start` on, and widens the bounds to hold them. */
function placeAnywhere(ring: Ring, { place }: Ground, view: DataView, start: number, bounds: number[]): void {
  for (let at = 0; at < ring.length; at += 2) {
    const [x, y] = place(ring[at], ring[at + 1]);
    view.setFloat64(start + 8 * at, x, true);
    view.setFloat64(start + 8 * at + 8, y, true);
    widen(bounds, [x, x, y, y]);
  }
}

/** The same for an image that lies upright on the map, where the outermost columns and rows give the bounds. */
function placeUpright(ring: Ring, { columns, rows }: Axes, view: DataView, start: number, bounds: number[]): void {
  let [left, right, top, bottom] = [ring[0], ring[0], ring[1], ring[1]];
  for (let at = 0, byte = start; at < ring.length; at += 2, byte = (byte + 16) | 0) {
    const column = ring[at];
    const row = ring[at + 1];
    view.setFloat64(byte, columns[column], true);
    view.setFloat64((byte + 8) | 0, rows[row], true);
    left = Math.min(left, column);
    right = Math.max(right, column);
    top = Math.min(top, row);
    bottom = Math.max(bottom, row);
  }
  // An axis of the map may run either way.
  widen(bounds, [columns[left], columns[left], rows[top], rows[top]]);
  widen(bounds, [columns[right], columns[right], rows[bottom], rows[bottom]]);
}

/** Encodes a region always as a MultiPolygon, since all features of a layer must have its type. */
export class GeometryEncoder {
  private bounds = emptyBounds();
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
    this.bounds = emptyBounds();
    const { view, bounds, at: start } = this;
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
    const { view, axes, ground } = this;
    view.setUint32(this.at, ring.length / 2 + 1, true);
    const start = this.at + 4;
    const end = start + 8 * ring.length;
    if (axes) placeUpright(ring, axes, view, start, this.bounds);
    else placeAnywhere(ring, ground as Ground, view, start, this.bounds);
    view.setFloat64(end, view.getFloat64(start, true), true);
    view.setFloat64(end + 8, view.getFloat64(start + 8, true), true);
    this.at = end + 16;
  }
}

/** The least and the greatest x, and then y. */
export function boundsOf({ buffer, byteOffset }: Uint8Array): number[] {
  const view = new DataView(buffer, byteOffset + BOUNDS_START);
  return [view.getFloat64(0, true), view.getFloat64(8, true), view.getFloat64(16, true), view.getFloat64(24, true)];
}
