// The contraction for a flooding. A set that holds no water below the level at which it merges has extinction value 0,
// whatever the measure, so it is part of the basin that it meets. Its pixels still count only from their floors on.
import { get, set } from '../memory';
import { atomCount, atomOf, contract, finishAtoms, keep, startAtoms } from './atoms';
import { MISSING } from './keys';
import { findMerges, isClosed, mergeCount, sourceRoot, targetRoot } from './kruskal';
import { FLOORS, findLakes, labelOf, lakeCount, OUTLETS, seedCount } from './lakes';
import { itemEdge, itemKey, items } from './sort';
import { PIXELS, pixels } from './tile';

/** The lowest floor: by root while the lakes merge, and then by atom. */
export const BOTTOMS = memory.data(4 * (PIXELS + 1), 16);
/** The pixels that may lie above the bottom of their atom: that atom, and their floor. */
export const SHORE_ATOMS = memory.data(2 * (PIXELS + 1), 16);
export const SHORE_KEYS = memory.data(4 * (PIXELS + 1), 16);

function lakeBottom(lake: u32): u32 {
  return get<u32>(FLOORS, get<u16>(OUTLETS, lake));
}

function contractDrySets(): void {
  for (let lake: u32 = 1, end = lakeCount; lake < end; lake++) set<u32>(BOTTOMS, lake, lakeBottom(lake));
  for (let m: u32 = 0, end = mergeCount, list = items; m < end; m++) {
    const winner = min(sourceRoot(m), targetRoot(m));
    const loser = max(sourceRoot(m), targetRoot(m));
    const winnerBottom = get<u32>(BOTTOMS, winner);
    const loserBottom = get<u32>(BOTTOMS, loser);
    const highest = max(select(winnerBottom, 0, isClosed(winner)), loserBottom);
    set<u32>(BOTTOMS, winner, min(winnerBottom, loserBottom));
    if (isClosed(loser) && highest === itemKey(list, m)) contract(itemEdge(list, m));
    else keep(itemEdge(list, m));
  }
}

function findBottoms(): void {
  for (let atom: u32 = 0, end = atomCount; atom < end; atom++) set<u32>(BOTTOMS, atom, MISSING);
  for (let lake: u32 = 1, end = lakeCount; lake < end; lake++)
    set<u32>(BOTTOMS, atomOf(lake), min(get<u32>(BOTTOMS, atomOf(lake)), lakeBottom(lake)));
}

export function contractBasins(): void {
  findLakes(MISSING);
  findMerges();
  startAtoms();
  contractDrySets();
  finishAtoms();
  findBottoms();
}

/** Gives the length of the shore. A seed is at the bottom of its atom, which another tile may find to be lower. */
export function listShore(): u32 {
  const seeds = seedCount;
  for (let seed: u32 = 1; seed <= seeds; seed++) set<u32>(FLOORS, get<u16>(OUTLETS, seed), 0);
  let count: u32 = 0;
  for (let p: u32 = 0, end = pixels; p < end; p++) {
    const atom = labelOf(p);
    const floor = get<u32>(FLOORS, p);
    set<u16>(SHORE_ATOMS, count, <u16>atom);
    set<u32>(SHORE_KEYS, count, floor);
    count += <u32>(floor > (get<u32>(BOTTOMS, atom) & (<u32>(atom - 1 < seeds) - 1)));
  }
  return count;
}
