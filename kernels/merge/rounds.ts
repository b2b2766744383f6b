// Merging in rounds. Every region chooses its cheapest border, and the cheapest share of those choices is carried out.
// As in Borůvka's algorithm the choices form a forest, and any number of regions can join one neighbour at once. So each
// round removes a fixed share of the regions in one pass over the borders, whatever the shape of the graph.
import { at, get, reserveArray, set } from '../memory';
import { findRoot } from './forest';
import {
  absorb,
  addPerimeter,
  atomCount,
  borderCount,
  borders,
  CONTRAST,
  COST,
  costOf,
  describeRegion,
  HIGH,
  LENGTH,
  RECORD,
  setBorderCount,
  WEAKEST,
} from './graph';
import { sortByUpperHalf } from './sort';

/** The regions that still have a border, in rising order. */
let living: usize = 0;
let livingCount: u32 = 0;
let parents: usize = 0;
/** By region, as u8: whether it has changed since its borders' costs were found. */
let changed: usize = 0;
/** By region, as u64: the cost of its cheapest border, above the neighbour there. */
let choices: usize = 0;
/** By region: the address of its cheapest border. While borders are fused, that of the first in its list. */
let chosen: usize = 0;
/** By region: the address of the last border that was seen to have it as its higher end. */
let seen: usize = 0;
let queue: usize = 0;
let spare: usize = 0;
/** The two atoms of each border that there was at the start. */
let ends: usize = 0;
/** Three arrays of `atomCount` words: each merge's first atom, its second, and its level. */
let merges: usize = 0;
let mergeCount: u32 = 0;
let lastLevel: u32 = 0;

/** Renames the ends of borders that have changed, removes those inside a region, and adds up those with the same ends. */
function fuseBorders(): void {
  for (let index: u32 = 0; index < livingCount; index++) {
    set<usize>(chosen, get<u32>(living, index), 0);
    set<usize>(seen, get<u32>(living, index), 0);
  }
  for (let border = borders, end = border + RECORD * borderCount; border < end; border += RECORD) {
    const a = get<u32>(parents, load<u32>(border));
    const b = get<u32>(parents, load<u32>(border, HIGH));
    if (!(get<u8>(changed, a) | get<u8>(changed, b))) continue;
    if (a === b) {
      addPerimeter(a, -2 * <f64>load<u32>(border, LENGTH));
      store<u32>(border, 0, LENGTH);
      continue;
    }
    const low = min(a, b);
    store<u32>(border, low);
    store<u32>(border, max(a, b), HIGH);
    store<usize>(border, get<usize>(chosen, low), COST);
    set<usize>(chosen, low, border);
  }
  for (let index: u32 = 0; index < livingCount; index++) {
    const low = get<u32>(living, index);
    for (let border = get<usize>(chosen, low); border; border = load<usize>(border, COST)) {
      const high = load<u32>(border, HIGH);
      const twin = get<usize>(seen, high);
      if (!twin || load<u32>(twin) !== low) {
        set<usize>(seen, high, border);
        continue;
      }
      store<u32>(twin, load<u32>(twin, LENGTH) + load<u32>(border, LENGTH), LENGTH);
      store<f64>(twin, load<f64>(twin, CONTRAST) + load<f64>(border, CONTRAST), CONTRAST);
      store<u64>(twin, min(load<u64>(twin, WEAKEST), load<u64>(border, WEAKEST)), WEAKEST);
      store<u32>(border, 0, LENGTH);
    }
  }
}

function offer(region: u32, choice: u64, border: usize): void {
  const best = get<u64>(choices, region);
  set<u64>(choices, region, min(best, choice));
  set<usize>(chosen, region, select<usize>(border, get<usize>(chosen, region), choice < best));
}

/** Closes the gaps between borders, brings their costs up to date, and lists each region's choice in `queue`. */
function chooseBorders(): void {
  for (let index: u32 = 0; index < livingCount; index++) {
    const region = get<u32>(living, index);
    set<u64>(choices, region, u64.MAX_VALUE);
    if (get<u8>(changed, region)) describeRegion(region);
  }
  let kept = borders;
  for (let border = borders, end = border + RECORD * borderCount; border < end; border += RECORD) {
    if (!load<u32>(border, LENGTH)) continue;
    const a = load<u32>(border);
    const b = load<u32>(border, HIGH);
    const cost = get<u8>(changed, a) | get<u8>(changed, b) ? reinterpret<u32>(costOf(border)) : load<u32>(border, COST);
    v128.store(kept, i32x4.replace_lane(v128.load(border), 3, cost));
    v128.store(kept, v128.load(border, 16), 16);
    offer(a, ((<u64>cost) << 32) | b, kept);
    offer(b, ((<u64>cost) << 32) | a, kept);
    kept += RECORD;
  }
  setBorderCount(<u32>(kept - borders) / RECORD);

  let count: u32 = 0;
  for (let index: u32 = 0; index < livingCount; index++) {
    const region = get<u32>(living, index);
    const choice = get<u64>(choices, region);
    set<u8>(changed, region, 0);
    set<u32>(living, count, region);
    set<u64>(queue, count, ((choice >> 32) << 32) | region);
    count += <u32>(choice !== u64.MAX_VALUE);
  }
  livingCount = count;
}

/** Gives the number of regions that have a border. */
export function beginRounds(): u32 {
  const length = atomCount + 1;
  living = reserveArray<u32>(length);
  parents = reserveArray<u32>(length);
  changed = reserveArray<u8>(length);
  choices = reserveArray<u64>(length);
  chosen = reserveArray<usize>(length);
  seen = reserveArray<usize>(length);
  queue = reserveArray<u64>(length);
  spare = reserveArray<u64>(length);
  merges = reserveArray<u32>(3 * atomCount);
  mergeCount = 0;
  lastLevel = 0;
  livingCount = atomCount;
  for (let atom: u32 = 1; atom < length; atom++) {
    set<u32>(living, atom - 1, atom);
    set<u32>(parents, atom, atom);
  }
  memory.fill(changed, 1, length);
  fuseBorders();
  chooseBorders();
  ends = reserveArray<u64>(borderCount);
  for (let index: u32 = 0; index < borderCount; index++) {
    const border = borders + RECORD * index;
    const contrast = <f32>(load<f64>(border, CONTRAST) / <f64>load<u32>(border, LENGTH));
    set<u64>(ends, index, load<u64>(border));
    store<u64>(border, ((<u64>reinterpret<u32>(contrast)) << 32) | index, WEAKEST);
  }
  return livingCount;
}

function mergeAcross(border: usize): void {
  const a = findRoot(parents, load<u32>(border));
  const b = findRoot(parents, load<u32>(border, HIGH));
  // Two regions may have chosen each other.
  if (a === b) return;
  set<u32>(parents, max(a, b), min(a, b));
  absorb(min(a, b), max(a, b));
  set<u8>(changed, min(a, b), 1);
  set<u8>(changed, max(a, b), 0);
  // The next float up has the next bits.
  lastLevel = max(load<u32>(border, COST), lastLevel + 1);
  const atoms = at<u64>(ends, load<u32>(border, WEAKEST));
  set<u32>(merges, mergeCount, load<u32>(atoms));
  set<u32>(merges, atomCount + mergeCount, load<u32>(atoms, 4));
  set<u32>(merges, 2 * atomCount + mergeCount++, lastLevel);
}

/** Carries out the `count` cheapest choices, and gives the number of regions that still have a border. */
export function mergeRound(count: u32): u32 {
  sortByUpperHalf(queue, livingCount, spare);
  for (let index: u32 = 0; index < count; index++) mergeAcross(get<usize>(chosen, get<u32>(queue, 2 * index)));
  // A parent is lower than its child, so it has its root by the time that the child asks.
  for (let index: u32 = 0; index < livingCount; index++) {
    const region = get<u32>(living, index);
    set<u32>(parents, region, get<u32>(parents, get<u32>(parents, region)));
  }
  fuseBorders();
  chooseBorders();
  return livingCount;
}

export function listMerges(): usize {
  return merges;
}

export function countMerges(): u32 {
  return mergeCount;
}
