// Which regions of a window touch. A pair may be listed more than once, which costs only time.
import { at, get, reserveArray, set } from '../memory';
import { labels } from './basins';
import { storeChosen } from './lanes';
import { depth, size, slice, stride } from './window';

export let lows: usize = 0;
export let highs: usize = 0;
export let pairCount: u32 = 0;

function append(count: u32, a: v128, b: v128, needless: v128): u32 {
  const low = i32x4.min_u(a, b);
  const chosen = 15 ^ i32x4.bitmask(v128.or(v128.or(needless, i32x4.eq(a, b)), i32x4.eq(low, i32x4.splat(0))));
  storeChosen(at<u32>(lows, count), low, chosen);
  storeChosen(at<u32>(highs, count), i32x4.max_u(a, b), chosen);
  return count + popcnt(chosen);
}

function labelsAt(p: u32): v128 {
  return v128.load(at<u32>(labels, p));
}

function same(a: v128, b: v128, otherA: v128, otherB: v128): v128 {
  return v128.and(i32x4.eq(a, otherA), i32x4.eq(b, otherB));
}

/**
 * Lists the pairs of basins. An edge is left out where an earlier one in the same square has the same pair:
 *
 *     corner  up
 *     left    here
 */
export function listPairs(): void {
  const most = (depth > 1 ? 3 : 2) * size;
  lows = reserveArray<u32>(most);
  highs = reserveArray<u32>(most);
  let count: u32 = 0;
  for (let p: u32 = 0, end = size, down = stride, across = depth > 1 ? slice : 0; p < end; p += 4) {
    const here = labelsAt(p);
    const left = labelsAt(p - 1);
    const up = labelsAt(p - down);
    const corner = labelsAt(p - down - 1);
    const inside = i32x4.eq(corner, here);
    let upKnown = v128.and(i32x4.eq(left, here), v128.or(inside, i32x4.eq(corner, up)));
    let leftKnown = v128.or(i32x4.eq(up, left), v128.and(i32x4.eq(up, here), v128.or(inside, i32x4.eq(corner, left))));
    if (across) {
      const back = labelsAt(p - across);
      const backLeft = labelsAt(p - across - 1);
      const backUp = labelsAt(p - across - down);
      upKnown = v128.or(upKnown, same(here, up, back, backUp));
      leftKnown = v128.or(leftKnown, same(here, left, back, backLeft));
      const listed = v128.or(i32x4.eq(back, left), i32x4.eq(back, up));
      count = append(
        count,
        here,
        back,
        v128.or(listed, v128.or(same(here, back, left, backLeft), same(here, back, up, backUp))),
      );
    }
    count = append(count, here, up, upKnown);
    count = append(count, here, left, leftKnown);
  }
  pairCount = count;
}

/** Renames the regions, and drops pairs that became one region and most that repeat. `seen` has a u64 for each region. */
export function renamePairs(names: usize, regions: u32, seen: usize): void {
  memory.fill(seen, 0, 8 * regions);
  const low = lows;
  const high = highs;
  let kept: u32 = 0;
  for (let pair: u32 = 0, end = pairCount; pair < end; pair++) {
    const first = get<u32>(names, get<u32>(low, pair));
    const second = get<u32>(names, get<u32>(high, pair));
    const a = min(first, second);
    const b = max(first, second);
    set<u32>(low, kept, a);
    set<u32>(high, kept, b);
    // Each region remembers the last partner below it and the last one above.
    kept += <u32>(a !== b) & <u32>(get<u32>(seen, 2 * a) !== b) & <u32>(get<u32>(seen, 2 * b + 1) !== a);
    set<u32>(seen, 2 * a, b);
    set<u32>(seen, 2 * b + 1, a);
  }
  pairCount = kept;
}
