// The outline of a region, along the sides of pixels, traced on the map of corners.
//
// A piece is a 4-connected part of a region: what OGC calls a polygon, since a polygon's interior must be connected.
// A walk that has the region on its right and turns right whenever it can stays with one piece. If it passes a corner
// twice, two pixels of the piece meet only there, and the walk is made again with a left turn at that corner. So no
// ring touches itself.
import { type CornerMap, CROSSING, isVertex, STEP_X, STEP_Y } from './corners.js';

/**
 * The x and y of each vertex in turn; the last is not repeated. Vertices are the corners where the ring turns or its
 * neighbour changes, so both sides of a contour have the same ones, and no transform can open a gap.
 */
export type Ring = Int32Array | number[];

/** The outer ring, and then the holes. */
export type Polygon = Ring[];

const EAST = 0;

/** By 16 × the heading + a corner's ways: 1 for a right turn, 0 for none, and −1 for a left one. */
const TURNS = Int8Array.from({ length: 64 }, (_, index) => {
  const heading = index >> 4;
  return index & (1 << ((heading + 1) & 3)) ? 1 : index & (1 << heading) ? 0 : -1;
});
/** By a corner's ways: how many coordinates it adds to a ring, which is none unless it is a vertex. */
const COORDINATES = Uint8Array.from({ length: 16 }, (_, ways) => (isVertex(ways) ? 2 : 0));

/** Where the rings of one region lie end to end, so that none needs an array of its own. */
export interface RingStore {
  points: Int32Array;
  used: number;
}

export function createRingStore(): RingStore {
  return { points: new Int32Array(1024), used: 0 };
}

function enlarge(store: RingStore): Int32Array {
  const larger = new Int32Array(2 * store.points.length);
  larger.set(store.points);
  store.points = larger;
  return larger;
}

/** The index of the last of the sorted tops that is not after a corner. */
function topBefore(tops: Float64Array, corner: number): number {
  let low = 0;
  for (let high = tops.length; high - low > 1; ) {
    const middle = (low + high) >>> 1;
    if (tops[middle] <= corner) low = middle;
    else high = middle;
  }
  return low;
}

interface Walk {
  ring: Int32Array;
  /** The top that it starts from. */
  top: number;
  isHole: boolean;
  /** How many tops it passes. */
  passed: number;
  /** The corners on its way at which four contours meet. */
  crossings: number[];
}

/** Outlines turn too irregularly for a processor to guess their branches, so the loop looks its choices up. */
function walkFrom(map: CornerMap, tops: Float64Array, top: number, store: RingStore, leftTurns?: Set<number>): Walk {
  const stride = map.image.width + 1;
  const startY = Math.floor(tops[top] / stride) | 0;
  const startX = (tops[top] - startY * stride) | 0;
  const crossings: number[] = [];
  const start = store.used;
  let { points, used } = store;
  let [x, y, heading, turns, passed] = [startX, startY, EAST, 0, 0];
  do {
    x += STEP_X[heading];
    y += STEP_Y[heading];
    const ways = map.waysAt(x, y);
    if (used === points.length) points = enlarge(store);
    points[used] = x;
    points[used + 1] = y;
    used += COORDINATES[ways];
    let turn = TURNS[16 * heading + ways];
    if (ways === CROSSING) {
      if (leftTurns?.has(y * stride + x)) turn = -1;
      crossings.push(y * stride + x);
    }
    heading = (heading + turn) & 3;
    turns += turn;
    // Each turn to the east passes a top: the first term is 1 only for that heading, and a turn is odd.
    passed += (1 >> heading) & turn;
  } while (((x ^ startX) | (y ^ startY) | heading) !== 0);
  store.used = used;
  return { ring: points.subarray(start, used), top, isHole: turns < 0, passed, crossings };
}

/** Calls `visit` with the raster index of each corner at which a ring turns to the east. */
function forEachTop(ring: Int32Array, stride: number, visit: (corner: number) => void): void {
  for (let before = ring.length - 4, at = ring.length - 2, after = 0; after < ring.length; after += 2) {
    if (ring[after] > ring[at] && ring[before] === ring[at]) visit(ring[at + 1] * stride + ring[at]);
    before = at;
    at = after;
  }
}

/** The rings through a region's tops, by raster order of their first; the ring of each top; and the corners passed twice. */
function walkAll(
  map: CornerMap,
  tops: Float64Array,
  store: RingStore,
  leftTurns?: Set<number>,
): { walks: Walk[]; walkOf: (top: number) => number; pinches: number[] } {
  const walks: Walk[] = [];
  const pinches: number[] = [];
  /** For each top, its walk counted from 1, or 0 until one passes it. A region of one ring needs no such list. */
  let walkNumbers: Int32Array | undefined;
  for (let top = 0; top >= 0; top = walkNumbers?.indexOf(0, top) ?? -1) {
    const walk = walkFrom(map, tops, top, store, leftTurns);
    const { ring, passed, crossings } = walk;
    walks.push(walk);
    crossings.sort((a, b) => a - b);
    for (let at = 1; at < crossings.length; at++) if (crossings[at] === crossings[at - 1]) pinches.push(crossings[at]);
    if (passed === tops.length) break;
    const known = walkNumbers ?? new Int32Array(tops.length);
    forEachTop(ring, map.image.width + 1, (corner) => {
      known[topBefore(tops, corner)] = walks.length;
    });
    walkNumbers = known;
  }
  return { walks, walkOf: (top) => (walkNumbers ? walkNumbers[top] - 1 : 0), pinches };
}

/** A top of the piece that a hole lies in: the one over the pixel that is above the hole's first corner. */
function topOver(map: CornerMap, tops: Float64Array, { ring }: Walk): number {
  let [x, y] = ring;
  for (let at = 2; at < ring.length; at += 2)
    if (ring[at + 1] < y || (ring[at + 1] === y && ring[at] < x)) [x, y] = [ring[at], ring[at + 1]];
  do y--;
  while (!(map.waysAt(x, y) & (1 << EAST)));
  return topBefore(tops, y * (map.image.width + 1) + x);
}

/** A region's pieces, in raster order, until `store` is used again. `tops` has the corners of all its tops, sorted. */
export function tracePolygons(map: CornerMap, tops: Float64Array, store: RingStore): Int32Array[][] {
  store.used = 0;
  const first = walkAll(map, tops, store);
  const { walks } = first.pinches.length > 0 ? walkAll(map, tops, store, new Set(first.pinches)) : first;
  // A first walk goes round the outside of a piece, or else comes after one of the same piece above it.
  const several = first.walks.some(({ isHole }, index) => index > 0 && !isHole);
  const polygons: Int32Array[][] = [];
  const polygonOf: Int32Array[][] = [];
  for (const walk of first.walks) {
    if (!walk.isHole) polygons.push([]);
    polygonOf.push(
      walk.isHole && several ? polygonOf[first.walkOf(topOver(map, tops, walk))] : polygons[polygons.length - 1],
    );
  }
  for (const { ring, top } of walks) polygonOf[first.walkOf(top)].push(ring);
  return polygons.map((rings) => [rings[0]].concat(rings.slice(1).reverse()));
}
