// Each pixel joins its neighbour of lowest key, but one with exactly its own features if there is any, and flat pixels
// join each other. The sets that result are the basins.
import { at, get, set } from '../memory';
import { numberTrees, shorten, unite } from './forest';
import { FLAT, keys, MASKED } from './gradient';
import { steps } from './sharp';
import { reservePixels, size, slice, stride } from './window';

/** By pixel: its basin, and later its atom. Masked pixels have 0. */
export let labels: usize = 0;
/** An array over the window that is free for other use once the basins are known. */
export let parents: usize = 0;

/** The keys of four neighbours, with the top bit set on those that differ from their pixels. */
function keysToward(p: u32, offset: i32, axis: u32, direction: i32): v128 {
  const bits = v128.load16x4_u(at<i16>(steps, direction < 3 ? p : p + offset));
  const unlike = i32x4.shl(i32x4.shr_u(bits, axis), 31);
  return v128.or(v128.or(v128.load(at<u32>(keys, p + offset)), unlike), i32x4.splat(direction));
}

/** Fills `to` with each pixel's lowest neighbour, plus 1. One with none points at itself, and a masked one at 0. */
function pointDownhill(to: usize, across: i32): void {
  const down: i32 = stride;
  // Directions are in raster order, so that of equal keys the first pixel wins. These tables give their offsets.
  const lowHalves = i16x8(<i16>-across, <i16>-down, -1, 1, <i16>down, <i16>across, 0, 0);
  const highHalves = i16x8(
    <i16>(-across >> 16),
    <i16>(-down >> 16),
    -1,
    0,
    <i16>(down >> 16),
    <i16>(across >> 16),
    0,
    0,
  );
  let nodes = i32x4(1, 2, 3, 4);
  for (let p: u32 = 0, end = size; p < end; p += 4) {
    let least = i32x4.min_u(keysToward(p, -down, 1, 1), keysToward(p, -1, 0, 2));
    least = i32x4.min_u(least, i32x4.min_u(keysToward(p, 1, 0, 3), keysToward(p, down, 1, 4)));
    if (across) least = i32x4.min_u(least, i32x4.min_u(keysToward(p, -across, 2, 0), keysToward(p, across, 2, 5)));
    const bytes = i32x4.add(
      i32x4.mul(v128.and(least, i32x4.splat(7)), i32x4.splat(0x02020202)),
      i32x4.splat(0x01000100),
    );
    const offsets = v128.bitselect(
      i8x16.swizzle(lowHalves, bytes),
      i8x16.swizzle(highHalves, bytes),
      i32x4.splat(0xffff),
    );
    const masked = i32x4.splat(MASKED);
    const targets = i32x4.add(nodes, v128.andnot(offsets, i32x4.ge_u(least, masked)));
    v128.store(at<u32>(to, p), v128.andnot(targets, i32x4.eq(v128.load(at<u32>(keys, p)), masked)));
    nodes = i32x4.add(nodes, i32x4.splat(4));
  }
}

/** In each basin exactly two pixels point at each other. The first becomes the root. */
function plantRoots(forest: usize, count: u32): void {
  for (let node: u32 = 1; node < count; node++) {
    const parent = get<u32>(forest, node);
    // For the first of such a pair this is the node itself. For any other it is a step nearer to the root.
    set<u32>(forest, node, get<u32>(forest, parent));
  }
}

function joinFlats(forest: usize, offset: u32): void {
  const pointers = at<u32>(forest, 1);
  for (let p: u32 = 0, end = size; p < end; p += 4) {
    const both = v128.or(v128.load(at<u32>(keys, p)), v128.load(at<u32>(keys, p - offset)));
    const flat = i32x4.eq(both, i32x4.splat(FLAT));
    if (!v128.any_true(flat)) continue;
    const joined = i32x4.eq(v128.load(at<u32>(pointers, p)), v128.load(at<u32>(pointers, p - offset)));
    for (let lanes = i32x4.bitmask(v128.andnot(flat, joined)); lanes; lanes &= lanes - 1) {
      const node = p + ctz(lanes) + 1;
      unite(forest, node, node - offset);
    }
  }
}

/** Fills `labels`, and gives the number of basins plus one. */
export function findBasins(throughSlices: bool): u32 {
  labels = reservePixels<u32>(0);
  parents = reservePixels<u32>(0);
  // Node 0 lies in the apron and stands for all masked pixels, so pixel p is node p + 1.
  const forest = parents - 4;
  pointDownhill(parents, throughSlices ? slice : 0);
  plantRoots(forest, size + 1);
  shorten(forest, size + 1);
  joinFlats(forest, 1);
  joinFlats(forest, stride);
  if (throughSlices) joinFlats(forest, slice);
  return numberTrees(forest, size + 1, labels - 4);
}
