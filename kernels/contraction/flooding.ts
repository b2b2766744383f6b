// Floods the basins of one tile, as far as that can be done without the others. src/core/graph/flooding.ts defines the
// measures, and floods what is left.
//
// The measure of a closed lake is known, and that of an open one is at least what it is in this tile. So where the lesser
// of two lakes is closed, its extinction value is final and the merge is contracted. Water that an open lake gains, from
// its shore or from such a merge, is noted as an inflow, by seed and level.
//
// A volume of floats is rounded at each step, so its steps must be those of a flooding of the whole image. For it, every
// merge is kept from the level on at which its component has a seed.
import { get, set } from '../memory';
import { atomOf, finishAtoms, joinLeaders, keep, startAtoms } from './atoms';
import { BOTTOMS, SHORE, shoreCount } from './basins';
import { AREAS, areaOf, resetOrigins, seedCount, vertexCount } from './graph';
import { levelOf, MISSING } from './keys';
import { findMerges, isClosed, loserOf, MERGES, mergeCount, sourceRoot, targetRoot, winnerOf } from './kruskal';
import { find, plantSingletons, setParent } from './sets';
import { itemEdge, itemKey, items, setItem, sortItems } from './sort';
import { PIXELS } from './tile';
import { addInflow, copyLake, describeLake, grow, Lake, Link, lakeAt, linkAt, startInflows, volumeAt } from './water';

enum Measure {
  Depth,
  Area,
  Volume,
  RoundedVolume,
}

/** The basins that have met so far, under the same roots as in `findMerges`. */
const SETS = memory.data(2 * (PIXELS + 1), 16);
/** By basin, the key from which its component has a seed. */
const OPENINGS = memory.data(4 * (PIXELS + 1), 16);

/** As f64, by edge of the graph before. The edges that are kept have none yet. */
export const EXTINCTIONS = memory.data(8 * PIXELS, 16);

function findOpenings(): void {
  for (let basin: u32 = 0, end = vertexCount; basin < end; basin++)
    set<u32>(OPENINGS, basin, isClosed(basin) ? MISSING : 0);
  for (let m: i32 = mergeCount - 1; m >= 0; m--) {
    const opening = max(itemKey(MERGES, m), get<u32>(OPENINGS, winnerOf(m)));
    set<u32>(OPENINGS, loserOf(m), min(opening, get<u32>(OPENINGS, loserOf(m))));
  }
}

/** Puts the bottom of each basin under water, and makes sorted items of the shore. */
function startLakes(): void {
  for (let basin: u32 = 0, end = vertexCount; basin < end; basin++) {
    const lake = lakeAt(basin);
    lake.bottom = get<u32>(BOTTOMS, basin);
    lake.area = areaOf(AREAS, basin);
    lake.level = inline.always(levelOf(get<u32>(BOTTOMS, basin)));
    lake.volume = 0;
  }
  let usedBits: u32 = 0;
  for (let i: u32 = 0, end = shoreCount, list = items; i < end; i++) {
    lakeAt(itemEdge(SHORE, i)).area--;
    setItem(list, i, itemKey(SHORE, i), itemEdge(SHORE, i));
    usedBits |= itemKey(SHORE, i);
  }
  sortItems(shoreCount, usedBits);
}

function pour(basin: u32, area: u32, volume: f64, level: f64, isNew: bool): void {
  const root = inline.always(find(SETS, basin));
  grow(lakeAt(root), area, volume, level);
  if (isNew && !isClosed(root)) addInflow(root, area, volume, level);
}

/** Covers the shore from one item on, up to just below a key. Gives the item that it stops at. */
function rise(from: u32, key: u32): u32 {
  let i = from;
  for (const list = items, end = shoreCount; i < end && itemKey(list, i) < key; i++)
    pour(itemEdge(list, i), 1, 0, inline.always(levelOf(itemKey(list, i))), true);
  return i;
}

/** The water of the lakes that died at one level counts from the next level on. */
function settle(links: u32, level: f64): void {
  for (let i: u32 = 0; i < links; i++) {
    const link = linkAt(i);
    pour(link.basin, link.area, link.volume, level, !link.isKept);
  }
}

function measureOf(lake: Lake, measure: Measure, key: u32, level: f64): f64 {
  if (lake.bottom === key) return 0;
  if (measure === Measure.Depth) return level - levelOf(lake.bottom);
  return measure === Measure.Area ? <f64>lake.area : volumeAt(lake, level);
}

/** The lesser of a merge's two lakes dies, and the greater goes on under the merge's root. */
function meet(merge: u32, measure: Measure, level: f64, link: Link): void {
  const key = itemKey(MERGES, merge);
  const one = sourceRoot(merge);
  const other = targetRoot(merge);
  const first = measureOf(lakeAt(one), measure, key, level);
  const second = measureOf(lakeAt(other), measure, key, level);
  const isDepth = measure === Measure.Depth;
  const lead = isDepth ? <f64>lakeAt(other).bottom - <f64>lakeAt(one).bottom : first - second;
  // Of equals either may die, except that a closed lake's death is final.
  const oneDies = lead < 0 || (lead === 0 && !isClosed(other));
  const lesser = select(one, other, oneDies);
  set<u64>(EXTINCTIONS, itemEdge(MERGES, merge), select(reinterpret<u64>(first), reinterpret<u64>(second), oneDies));
  link.basin = <u16>lesser;
  link.isKept = !isClosed(lesser);
  link.area = lakeAt(lesser).area;
  link.volume = volumeAt(lakeAt(lesser), level);
  copyLake(lakeAt(winnerOf(merge)), lakeAt(one ^ other ^ lesser));
}

function floodMerges(measure: Measure): void {
  let covered: u32 = 0;
  let links: u32 = 0;
  let lastKey = MISSING;
  let level: f64 = 0;
  for (let m: u32 = 0, end = mergeCount; m < end; m++) {
    const key = itemKey(MERGES, m);
    if (key !== lastKey) {
      if (measure !== Measure.Depth) settle(links, level);
      covered = rise(covered, key);
      links = 0;
      lastKey = key;
      level = levelOf(key);
    }
    let isKept = true;
    if (measure !== Measure.RoundedVolume || key < get<u32>(OPENINGS, winnerOf(m))) {
      meet(m, measure, level, linkAt(links));
      isKept = linkAt(links++).isKept;
    }
    if (isKept) keep(itemEdge(MERGES, m), key);
    else joinLeaders(sourceRoot(m), targetRoot(m));
    setParent(SETS, loserOf(m), winnerOf(m));
  }
  if (measure !== Measure.Depth) settle(links, level);
  rise(covered, MISSING);
}

/** Follows `contractBasins`, or `levelBottoms`. */
export function floodTile(measure: Measure): void {
  const basins = vertexCount;
  resetOrigins();
  findMerges();
  if (measure === Measure.RoundedVolume) findOpenings();
  startLakes();
  for (let seed: u32 = 0; seed <= seedCount; seed++) describeLake(seed, lakeAt(seed));
  plantSingletons(SETS, basins);
  startAtoms();
  startInflows(seedCount);
  floodMerges(measure);
  finishAtoms();
  // A closed lake is left as it was when it met an open one, under its first basin.
  for (let basin = seedCount + 1, next = basin; basin < basins; basin++)
    if (atomOf(basin) === next) describeLake(next++, lakeAt(basin));
}
