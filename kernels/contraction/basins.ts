// The contraction of a tile's pixels for a flooding. A set that holds no water below the level at which it merges has
// extinction value 0, whatever the measure, so it is part of the basin that it meets. Its pixels still count only from
// their floors on.
import { get, set } from '../memory';
import { atomOf, contract, finishAtoms, keep, startAtoms } from './atoms';
import { sortCrossings } from './crossings';
import { seedCount, vertexCount } from './graph';
import { MISSING } from './keys';
import { findMerges, isClosed, loserOf, MERGES, mergeCount, winnerOf } from './kruskal';
import { FLOORS, findLakes, labelAtoms, labelOf, OUTLETS } from './lakes';
import { itemEdge, itemKey, setItem } from './sort';
import { PIXELS, pixels } from './tile';

/** The key of the lowest floor: by root while the lakes merge, and then by atom. */
export const BOTTOMS = memory.data(4 * (PIXELS + 1), 16);
/** An item for each pixel that may lie above the bottom of its atom: the key of its floor, and that atom. */
export const SHORE = memory.data(8 * (PIXELS + 1), 16);
export let shoreCount: u32 = 0;

function lakeBottom(lake: u32): u32 {
  return get<u32>(FLOORS, get<u16>(OUTLETS, lake));
}

function contractDrySets(): void {
  for (let lake: u32 = 1, end = vertexCount; lake < end; lake++) set<u32>(BOTTOMS, lake, lakeBottom(lake));
  for (let m: u32 = 0, end = mergeCount; m < end; m++) {
    const winner = winnerOf(m);
    const winnerBottom = get<u32>(BOTTOMS, winner);
    const loserBottom = get<u32>(BOTTOMS, loserOf(m));
    const highest = max(select(winnerBottom, 0, isClosed(winner)), loserBottom);
    set<u32>(BOTTOMS, winner, min(winnerBottom, loserBottom));
    if (isClosed(loserOf(m)) && highest === itemKey(MERGES, m)) contract(itemEdge(MERGES, m));
    else keep(itemEdge(MERGES, m), itemKey(MERGES, m));
  }
}

function findBottoms(lakes: u32): void {
  for (let atom: u32 = 0, end = vertexCount; atom < end; atom++) set<u32>(BOTTOMS, atom, MISSING);
  for (let lake: u32 = 1; lake < lakes; lake++)
    set<u32>(BOTTOMS, atomOf(lake), min(get<u32>(BOTTOMS, atomOf(lake)), lakeBottom(lake)));
}

/** A seed is at the bottom of its atom, which another tile may find to be lower than this one does. */
function listShore(): void {
  const seeds = seedCount;
  for (let seed: u32 = 1; seed <= seeds; seed++) set<u32>(FLOORS, get<u16>(OUTLETS, seed), 0);
  let count: u32 = 0;
  for (let p: u32 = 0, end = pixels; p < end; p++) {
    const atom = labelOf(p);
    const floor = get<u32>(FLOORS, p);
    const surelyBottom = get<u32>(BOTTOMS, atom) & (<u32>(atom - 1 < seeds) - 1);
    setItem(SHORE, count, floor, atom);
    count += <u32>(floor > surelyBottom);
  }
  shoreCount = count;
}

export function contractBasins(withShore: bool): void {
  findLakes(MISSING);
  sortCrossings();
  findMerges();
  const lakes = vertexCount;
  startAtoms();
  contractDrySets();
  finishAtoms();
  labelAtoms();
  findBottoms(lakes);
  shoreCount = 0;
  if (withShore) listShore();
}

/** In place of basins: every atom, such as a flat zone, is under water from level 0 on. */
export function levelBottoms(): void {
  memory.fill(BOTTOMS, 0, 4 * vertexCount);
  shoreCount = 0;
}
