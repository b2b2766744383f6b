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
export type Ring = number[];

/** The outer ring, and then the holes. */
export type Polygon = Ring[];

const EAST = 0;

/** Rings are gathered here, since growing an array for each would take longer than the walk. */
const draft: number[] = [];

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
  ring: Ring;
  /** The top that it starts from. */
  top: number;
  isHole: boolean;
}

/** The rings through a region's tops, by raster order of their first; the ring of each top; and the corners passed twice. */
function walkAll(
  map: CornerMap,
  tops: Float64Array,
  leftTurns?: Set<number>,
): { walks: Walk[]; walkOf: Int32Array; pinches: Set<number> } {
  const stride = map.image.width + 1;
  const walks: Walk[] = [];
  const walkOf = new Int32Array(tops.length).fill(-1);
  const pinches = new Set<number>();
  for (let top = 0; top < tops.length; top++) {
    if (walkOf[top] >= 0) continue;
    const startY = Math.floor(tops[top] / stride);
    const startX = tops[top] - startY * stride;
    let length = 0;
    const crossings: number[] = [];
    let [x, y, heading, turns] = [startX | 0, startY | 0, EAST, 0];
    do {
      x += STEP_X[heading];
      y += STEP_Y[heading];
      const ways = map.waysAt(x, y);
      if (!isVertex(ways)) continue;
      draft[length++] = x;
      draft[length++] = y;
      let turn = ways & (1 << ((heading + 1) & 3)) ? 1 : ways & (1 << heading) ? 0 : -1;
      if (ways === CROSSING && leftTurns?.has(y * stride + x)) turn = -1;
      if (ways === CROSSING) crossings.push(y * stride + x);
      heading = (heading + turn) & 3;
      turns += turn;
      if (turn !== 0 && heading === EAST) walkOf[topBefore(tops, y * stride + x)] = walks.length;
    } while (x !== startX || y !== startY || heading !== EAST);
    walks.push({ ring: draft.slice(0, length), top, isHole: turns < 0 });
    if (crossings.length < 2) continue;
    crossings.sort((a, b) => a - b);
    for (let at = 1; at < crossings.length; at++) if (crossings[at] === crossings[at - 1]) pinches.add(crossings[at]);
  }
  return { walks, walkOf, pinches };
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

/** A region's pieces, in raster order. `tops` has the corners of all its tops, sorted. */
export function tracePolygons(map: CornerMap, tops: Float64Array): Polygon[] {
  const first = walkAll(map, tops);
  const { walks } = first.pinches.size > 0 ? walkAll(map, tops, first.pinches) : first;
  // A first walk goes round the outside of a piece, or else comes after one of the same piece above it.
  const several = first.walks.some(({ isHole }, index) => index > 0 && !isHole);
  const polygons: Polygon[] = [];
  const polygonOf: Polygon[] = [];
  for (const walk of first.walks) {
    if (!walk.isHole) polygons.push([]);
    polygonOf.push(
      walk.isHole && several ? polygonOf[first.walkOf[topOver(map, tops, walk)]] : polygons[polygons.length - 1],
    );
  }
  for (const { ring, top } of walks) polygonOf[first.walkOf[top]].push(ring);
  return polygons.map((rings) => [rings[0]].concat(rings.slice(1).reverse()));
}
