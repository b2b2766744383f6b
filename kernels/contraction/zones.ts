// The contraction for a cut that undoes at most `most` merges: the last ones above level 0 that have `minArea` pixels
// on both sides, and none below `floor`. Whatever such a cut is sure to leave is contracted. With no limits, the atoms are the flat zones.
//
// An atom's area is then what it counts for from the start. A small set that joins a large one adds nothing, since
// it must not make the sides of earlier merges look larger, and later ones are large without it.
import { get, set } from '../memory';
import { contract, finishAtoms, keep, leaderOf, startAtoms } from './atoms';
import { sortCrossings } from './crossings';
import { AREAS, areaOf, setArea, sourceOf, targetOf, vertexCount } from './graph';
import { levelOf, zeroKey } from './keys';
import { isClosed, MERGES, mergeCount, sourceRoot, targetRoot } from './kruskal';
import { findLakes } from './lakes';
import { itemEdge, itemKey } from './sort';
import { PIXELS } from './tile';

enum Verdict {
  /** Both sides are open, so it may close a cycle through other tiles. */
  Open,
  /** It has a side that is small here, but open. */
  Undecided,
  Undoable,
  Stays,
  AbsorbsSource,
  AbsorbsTarget,
}

const VERDICTS = memory.data(PIXELS, 16);
const SET_AREAS = memory.data(2 * (PIXELS + 1), 16);

/** As f64, the levels of the kept merges that are sure to be in the forest and to have large sides. */
export const UNDOABLE = memory.data(8 * (PIXELS + 1), 16);
export let undoableCount: u32 = 0;

function judge(source: u32, target: u32, key: u32, minArea: u32): Verdict {
  if (!isClosed(max(source, target))) return Verdict.Open;
  if (key <= zeroKey) return Verdict.Stays;
  // A ghost has no area in this tile, but is a pixel.
  const smallSource = max<u32>(1, areaOf(SET_AREAS, source)) < minArea;
  const smallTarget = max<u32>(1, areaOf(SET_AREAS, target)) < minArea;
  if ((smallSource && !isClosed(source)) || (smallTarget && !isClosed(target))) return Verdict.Undecided;
  if (smallSource) return smallTarget ? Verdict.Stays : Verdict.AbsorbsSource;
  return smallTarget ? Verdict.AbsorbsTarget : Verdict.Undoable;
}

function judgeMerges(minArea: u32): void {
  memory.copy(SET_AREAS, AREAS, 2 * vertexCount);
  for (let m: u32 = 0, end = mergeCount; m < end; m++) {
    const source = sourceRoot(m);
    const target = targetRoot(m);
    set<u8>(VERDICTS, m, <u8>judge(source, target, itemKey(MERGES, m), minArea));
    setArea(SET_AREAS, min(source, target), areaOf(SET_AREAS, source) + areaOf(SET_AREAS, target));
  }
}

/** The cut gets all that it needs from this merge on. */
function firstInReach(most: u32, floor: f64): u32 {
  let m = mergeCount;
  let found: u32 = 0;
  for (; m > 0 && found < most; m--) {
    const level = inline.always(levelOf(itemKey(MERGES, m - 1)));
    if (level < floor) break;
    set<f64>(UNDOABLE, found, level);
    found += <u32>(get<u8>(VERDICTS, m - 1) === Verdict.Undoable);
  }
  undoableCount = found;
  return m;
}

/** Makes the graph of a tile's pixels. Unless they `drain` within their flat zones, its merges are their whole forest. */
export function findZones(drain: bool): void {
  findLakes(drain ? zeroKey : -1);
  sortCrossings();
}

export function contractZones(most: u32, minArea: u32, floor: f64): void {
  judgeMerges(minArea);
  startAtoms();
  for (let m: u32 = 0, first = firstInReach(most, floor), end = mergeCount; m < end; m++) {
    const edge = itemEdge(MERGES, m);
    const verdict = <Verdict>get<u8>(VERDICTS, m);
    if (verdict === Verdict.AbsorbsSource) setArea(AREAS, leaderOf(sourceOf(edge)), 0);
    if (verdict === Verdict.AbsorbsTarget) setArea(AREAS, leaderOf(targetOf(edge)), 0);
    if (verdict === Verdict.Open || (m >= first && verdict < Verdict.Stays)) keep(edge, itemKey(MERGES, m));
    else contract(edge);
  }
  finishAtoms();
}
