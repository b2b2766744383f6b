// Simpler outlines that still tile the image, by Douglas and Peucker, "Algorithms for the reduction of the number of
// points required to represent a digitized line or its caricature" (1973).
//
// Junctions stay, and each contour between two of them is simplified by itself. Nothing depends on the direction of
// travel, so the regions on its two sides get the very same vertices. A stretch becomes a straight line only if its
// convex hull holds no other vertex of any contour. Then no line can cross another, however those are simplified
// (Saalfeld, "Topologically consistent line simplification with the Douglas-Peucker algorithm", 1999).
import { type CornerMap, isJunction, isVertex, STEP_X, STEP_Y } from './corners.js';

/** A ring that starts at a vertex that stays, with that vertex again at its end. Indices are those of each x. */
interface Line {
  map: CornerMap;
  points: Int32Array;
  tolerance: number;
}

/** A stretch of more vertices is not split near an end, or a regular zigzag would take quadratic time. */
const LONG_STRETCH = 256;

function comesFirst(points: Int32Array, a: number, b: number): boolean {
  return points[a + 1] < points[b + 1] || (points[a + 1] === points[b + 1] && points[a] < points[b]);
}

/** The squared distance from (x, y) to the segment between two vertices, in a form that is the same for either order. */
function squaredDistance(points: Int32Array, from: number, to: number, x: number, y: number): number {
  const dx = points[to] - points[from];
  const dy = points[to + 1] - points[from + 1];
  const px = x - points[from];
  const py = y - points[from + 1];
  const along = px * dx + py * dy;
  const length = dx * dx + dy * dy;
  if (along <= 0) return px * px + py * py;
  if (along >= length) return (px - dx) * (px - dx) + (py - dy) * (py - dy);
  return ((px * dy - py * dx) * (px * dy - py * dx)) / length;
}

/** Of the vertices between two, but for those within `margin` of either. */
function farthest(points: Int32Array, from: number, to: number, margin = 0): number {
  let best = from + 2;
  let most = -1;
  for (let at = from + margin + 2; at < to - margin; at += 2) {
    const distance = squaredDistance(points, from, to, points[at], points[at + 1]);
    if (distance < most || (distance === most && comesFirst(points, best, at))) continue;
    best = at;
    most = distance;
  }
  return best;
}

/** Replaces the least x of each row's vertices by the least whole x in their convex hull. Some vertex is in the first and last. */
function widenToHull(least: number[]): void {
  const hull = [0];
  for (let y = 1; y < least.length; y++) {
    while (hull.length > 1) {
      const a = hull[hull.length - 2];
      const b = hull[hull.length - 1];
      if ((least[b] - least[a]) * (y - a) < (least[y] - least[a]) * (b - a)) break;
      hull.pop();
    }
    hull.push(y);
  }
  for (let side = 1; side < hull.length; side++) {
    const a = hull[side - 1];
    const b = hull[side];
    for (let y = a + 1; y < b; y++) least[y] = least[a] + Math.ceil(((least[b] - least[a]) * (y - a)) / (b - a));
  }
}

/** Whether the only vertices in the convex hull of a stretch, or on it, are its own. */
function isClear({ map, points }: Line, from: number, to: number): boolean {
  let top = points[from + 1];
  let bottom = top;
  for (let at = from + 2; at <= to; at += 2) {
    top = Math.min(top, points[at + 1]);
    bottom = Math.max(bottom, points[at + 1]);
  }
  // The right side is kept negated, so that one rule serves both.
  const left: number[] = new Array(bottom - top + 1).fill(map.image.width);
  const right: number[] = new Array(left.length).fill(0);
  for (let at = from; at <= to; at += 2) {
    const row = points[at + 1] - top;
    left[row] = Math.min(left[row], points[at]);
    right[row] = Math.min(right[row], 0 - points[at]);
  }
  widenToHull(left);
  widenToHull(right);
  let found = 0;
  for (let row = 0; row < left.length; row++)
    for (let x = left[row] | 0; x <= -right[row]; x++) if (isVertex(map.waysAt(x, top + row))) found++;
  return found === (to - from) / 2 + 1;
}

/** Whether another contour joins the same two junctions within the tolerance. If both were straight, they would enclose nothing. */
function hasTwin({ map, points, tolerance }: Line, from: number, to: number): boolean {
  let arrivals = 0;
  for (let way = 0; way < 4; way++) {
    let x = points[from];
    let y = points[from + 1];
    for (let ways = map.waysAt(x, y) & (1 << way); ways !== 0; ) {
      const heading = 31 - Math.clz32(ways);
      x += STEP_X[heading];
      y += STEP_Y[heading];
      ways = map.waysAt(x, y);
      if (isVertex(ways) && squaredDistance(points, from, to, x, y) > tolerance * tolerance) break;
      if (x === points[to] && y === points[to + 1]) arrivals++;
      ways = stays(map, x, y, ways) ? 0 : ways & ~(1 << (heading ^ 2));
    }
  }
  return arrivals > 1;
}

/** Junctions stay, and so do the corners of the image. */
function stays({ image }: CornerMap, x: number, y: number, ways: number): boolean {
  return isJunction(ways) || ((x === 0 || x === image.width) && (y === 0 || y === image.height));
}

/** Appends the vertices that are kept of one contour, but for its first. */
function simplifyContour(line: Line, start: number, end: number, kept: number[]): void {
  const { points, tolerance } = line;
  const closed = points[start] === points[end] && points[start + 1] === points[end + 1];
  // A closed contour is cut in two at its far end, and each half keeps a bend.
  const middle = closed ? farthest(points, start, end) : end;
  const ahead = closed ? [end, middle] : [end];
  for (let from = start; ahead.length > 0; ) {
    const to = ahead[ahead.length - 1];
    if (to > from + 2) {
      const far = farthest(points, from, to);
      const whole = (from === start && to === middle) || (from === middle && to === end);
      const near = squaredDistance(points, from, to, points[far], points[far + 1]) <= tolerance * tolerance;
      if (!near || (whole && (closed || hasTwin(line, from, to))) || !isClear(line, from, to)) {
        const margin = to - from > 2 * LONG_STRETCH ? 2 * Math.floor((to - from) / 32) : 0;
        ahead.push(Math.min(far - from, to - far) > margin ? far : farthest(points, from, to, margin));
        continue;
      }
    }
    kept.push(points[to], points[to + 1]);
    from = ahead.pop() as number;
  }
}

/** Some of the ring's vertices, such that none of the others is farther than `tolerance` from the new ring. */
export function simplifyRing(map: CornerMap, ring: Int32Array, tolerance: number): number[] {
  const fixed: number[] = [];
  let first = 0;
  for (let at = 0; at < ring.length; at += 2) {
    if (stays(map, ring[at], ring[at + 1], map.waysAt(ring[at], ring[at + 1]))) fixed.push(at);
    if (comesFirst(ring, at, first)) first = at;
  }
  if (fixed.length === 0) fixed.push(first);
  const [start] = fixed;
  const points = new Int32Array(ring.length + 2);
  points.set(ring.subarray(start));
  points.set(ring.subarray(0, start + 2), ring.length - start);
  const line = { map, tolerance, points };
  const kept: number[] = [];
  for (const [index, at] of fixed.entries())
    simplifyContour(line, at - start, index + 1 < fixed.length ? fixed[index + 1] - start : ring.length, kept);
  return kept;
}
