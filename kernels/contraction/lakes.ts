// One round of Borůvka's algorithm (1926). A pixel drains along its first edge in sorted order, which is in the minimum
// spanning forest, and whose key is the pixel's floor. The pixels that drain to one place are a lake.
//
//     pixel    ·──3─▶·◀─1─▶·  4  ·──2─▶S      A path ends where two pixels drain into each other, or at a seed, which
//     floor    3     1     1     2            may have a lower edge in another tile and so does not drain.
//     lake     2     2     2     1     1
//
// The lakes become the vertices of the graph, the seeds' in raster order.
import { at, get, set } from '../memory';
import { atomOf } from './atoms';
import { AREAS, areaOf, setArea, setVertices, vertexCount } from './graph';
import { keysOf, MISSING } from './keys';
import { find, parentOf, setParent } from './sets';
import { directions, KINDS, kindLanes, MARGIN, MAX_DIRECTIONS, OWNED, PIXELS, pixels, SEED, stepOf } from './tile';

const DOWNSTREAM = memory.data(2 * (PIXELS + 4), 16);
/** For each side of a pixel, in the order of ties: where its keys are, and the step to the neighbour. */
const SIDES = memory.data(2 * MAX_DIRECTIONS * 8, 16);

/** By pixel. */
export const FLOORS = memory.data(4 * (PIXELS + 4), 16);
export const LABELS = memory.data(2 * (PIXELS + MARGIN), 16);
/** By lake, the pixel that it drains to. */
export const OUTLETS = memory.data(2 * (PIXELS + 2), 16);

export function labelOf(pixel: u32): u32 {
  return get<u16>(LABELS, pixel);
}

function setSide(side: u32, keys: usize, step: u32): void {
  set<u32>(SIDES, 2 * side, keys);
  set<u32>(SIDES, 2 * side + 1, step);
}

/** A pixel's own edges come after those that end at it, and of those the longest is first. */
function listSides(): void {
  for (let d: u32 = 0; d < directions; d++) {
    let longer: u32 = 0;
    for (let e: u32 = 0; e < directions; e++) longer += <u32>(stepOf(e) > stepOf(d));
    setSide(longer, at<u32>(keysOf(d), -stepOf(d)), -stepOf(d));
    setSide(directions + d, keysOf(d), stepOf(d));
  }
}

function descend(highestKey: i32): void {
  listSides();
  const sidesEnd = at<u64>(SIDES, 2 * directions);
  for (let p: u32 = 0, end = pixels; p < end; p += 4) {
    let floor = i32x4.splat(MISSING);
    let step = i32x4.splat(0);
    for (let side = SIDES; side < sidesEnd; side += 8) {
      const key = v128.load(at<u32>(load<u32>(side), p));
      step = v128.bitselect(v128.load32_splat(side, 4), step, i32x4.lt_s(key, floor));
      floor = i32x4.min_s(key, floor);
    }
    const stays = v128.or(i32x4.gt_s(floor, i32x4.splat(highestKey)), i32x4.ge_s(kindLanes(p), i32x4.splat(SEED)));
    const below = i32x4.add(i32x4.add(i32x4.splat(p), i32x4(0, 1, 2, 3)), v128.andnot(step, stays));
    v128.store64_lane(at<u16>(DOWNSTREAM, p), i16x8.narrow_i32x4_u(below, below), 0);
    v128.store(at<u32>(FLOORS, p), floor);
  }
}

function shorten(pixel: u32): u32 {
  const below = parentOf(DOWNSTREAM, parentOf(DOWNSTREAM, pixel));
  setParent(DOWNSTREAM, pixel, below);
  return below;
}

function listOutlets(): void {
  const end = pixels;
  let count: u32 = 1;
  for (let start: u32 = 0; start < end; start += 16) {
    const seeds = i8x16.ge_s(v128.load(at<u8>(KINDS, start)), i8x16.splat(<i8>SEED));
    for (let flags = i8x16.bitmask(seeds); flags !== 0; flags &= flags - 1)
      set<u16>(OUTLETS, count++, <u16>(start + ctz(flags)));
  }
  const seeds = count - 1;
  // Of two pixels that drain into each other, the first thus comes to drain into itself.
  for (let p: u32 = 0; p < end; p++) {
    set<u16>(OUTLETS, count, <u16>p);
    count += <u32>(shorten(p) === p) & <u32>(get<u8>(KINDS, p) === OWNED);
  }
  setVertices(seeds, count);
}

/** Pixels drain only along edges of up to `highestKey`. */
export function findLakes(highestKey: i32): void {
  descend(highestKey);
  listOutlets();
  memory.fill(LABELS, 0, 2 * pixels);
  memory.fill(AREAS, 0, 2 * vertexCount);
  for (let lake: u32 = 1, end = vertexCount; lake < end; lake++) set<u16>(LABELS, get<u16>(OUTLETS, lake), <u16>lake);
  for (let p: i32 = pixels - 1; p >= 0; p--) {
    const lake = labelOf(inline.always(find(DOWNSTREAM, p)));
    set<u16>(LABELS, p, <u16>lake);
    setArea(AREAS, lake, areaOf(AREAS, lake) + (get<u8>(KINDS, p) & OWNED));
  }
}

/** After a contraction, gives the pixels the labels of their atoms. */
export function labelAtoms(): void {
  for (let p: u32 = 0, end = pixels; p < end; p++) set<u16>(LABELS, p, <u16>atomOf(labelOf(p)));
}
