// The outlines of regions, along the sides of pixels.
//
// A piece is a 4-connected part of a region: what OGC calls a polygon, since a polygon's interior must be connected.
// Where two pixels of one piece meet only at a corner, a ring keeps to the same outside pixel. So no ring touches
// itself: it parts the piece from one 4-connected part of the outside.
//
//        NW | NE       A walk goes from corner to corner. Heading east from (x, y), it has
//      ---(x,y)--->    SE on its right and NE on its left.
//        SW | SE
import type { Partition } from './partition.js';

/** By heading: east, south, west, north. */
const STEP_X = [1, 0, -1, 0];
const STEP_Y = [0, 1, 0, -1];
/** The pixel ahead on the right, from the corner: SE, SW, NW, NE. */
const AHEAD_X = [0, -1, -1, 0];
const AHEAD_Y = [0, 0, -1, -1];
const [EAST, WEST] = [0, 2];
const NONE = -1;

/** A ring is known by the first pixel whose top side it runs along, and a piece by its first pixel. */
interface Outlines {
  width: number;
  height: number;
  /** By pixel; NONE where masked. */
  piece: Int32Array;
  /** By label, then by ring: a list of the region's rings, in which a piece's holes follow its outer ring. */
  firstRing: Int32Array;
  nextRing: Int32Array;
}

/** Which corners a ring keeps, and which way it goes. */
interface Tracing {
  /** Has the region on the left as seen in the image. */
  reversed: boolean;
  /** Keeps every corner, not only those where it turns or where its neighbour changes. */
  dense: boolean;
}

function findPieces({ labels, width }: Partition): Int32Array {
  const piece = new Int32Array(labels.length);
  const find = (from: number): number => {
    let at = from;
    while (piece[at] !== at) at = piece[at] = piece[piece[at]];
    return at;
  };
  for (let row = 0; row < labels.length; row += width)
    for (let at = row; at < row + width; at++) {
      const label = labels[at];
      const joinsLeft = at > row && labels[at - 1] === label;
      piece[at] = label === 0 ? NONE : joinsLeft ? piece[at - 1] : at;
      if (label === 0 || row === 0 || labels[at - width] !== label) continue;
      if (joinsLeft && labels[at - width - 1] === label) continue;
      const [own, above] = [find(at), find(at - width)];
      piece[Math.max(own, above)] = Math.min(own, above);
    }
  // Every link points backwards, so one pass resolves them all.
  for (let at = 0; at < piece.length; at++) if (piece[at] !== NONE) piece[at] = piece[piece[at]];
  return piece;
}

/**
 * Walks once round a ring, and calls `visit` at each corner kept, with the heading that leaves it. Keeping the corners
 * where the neighbour changes gives both sides of a contour the same vertices, so no transform can open a gap.
 */
export function traceRing(
  { piece, width, height }: Outlines,
  ring: number,
  { reversed, dense }: Tracing,
  visit: (x: number, y: number, heading: number) => void,
): void {
  const own = piece[ring];
  const [startX, startY, startHeading] = [
    (ring % width) + Number(reversed),
    Math.floor(ring / width),
    reversed ? WEST : EAST,
  ];
  // Added to a heading: the turn away from the region, and the quadrants ahead on the inner and the outer side.
  const [outwards, inner, outer] = reversed ? [1, 3, 0] : [3, 0, 3];
  let x = startX;
  let y = startY;
  let heading = startHeading;
  const ahead = (side: number): number => {
    const column = x + AHEAD_X[(heading + side) & 3];
    const row = y + AHEAD_Y[(heading + side) & 3];
    return column < 0 || row < 0 || column === width || row === height ? NONE : piece[row * width + column];
  };
  do {
    const neighbour = ahead(outer);
    x += STEP_X[heading];
    y += STEP_Y[heading];
    const next = ahead(outer);
    const turn = next === own ? outwards : ahead(inner) === own ? 0 : 4 - outwards;
    heading = (heading + turn) & 3;
    if (dense || turn !== 0 || next !== neighbour) visit(x, y, heading);
  } while (x !== startX || y !== startY || heading !== startHeading);
}

export function findOutlines(partition: Partition): Outlines {
  const { labels, width, height, regions } = partition;
  const piece = findPieces(partition);
  const firstRing = new Int32Array(regions + 1).fill(NONE);
  const nextRing = new Int32Array(labels.length);
  const outlines = { width, height, piece, firstRing, nextRing };
  const topTraced = new Uint8Array(labels.length);
  const markTop = (x: number, y: number, heading: number): void => {
    if (heading === EAST) topTraced[y * width + x] = 1;
  };
  for (let at = 0; at < labels.length; at++) {
    const own = piece[at];
    if (own === NONE || topTraced[at] || (at >= width && piece[at - width] === own)) continue;
    traceRing(outlines, at, { reversed: false, dense: true }, markTop);
    const [list, place] = own === at ? [firstRing, labels[at]] : [nextRing, own];
    nextRing[at] = list[place];
    list[place] = at;
  }
  return outlines;
}

/** A region's polygons: for each piece its outer ring, then its holes. */
export function polygonsOf({ piece, firstRing, nextRing }: Outlines, label: number): number[][] {
  const polygons: number[][] = [];
  for (let ring = firstRing[label]; ring !== NONE; ring = nextRing[ring])
    if (piece[ring] === ring) polygons.push([ring]);
    else polygons[polygons.length - 1].push(ring);
  return polygons.reverse();
}
