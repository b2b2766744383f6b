// The contraction for a cut that undoes at most `most` merges: the last ones above level 0 that have `minArea` pixels
// on both sides. Whatever such a cut is sure to leave is contracted. With no limits, the atoms are the flat zones.
//
// An atom's area is then what it counts for from the start. A small set that joins a large one adds nothing, since
// it must not make the sides of earlier merges look larger, and later ones are large without it.
import { get, set } from '../memory';
import { contract, finishAtoms, keep, leaderAt, startAtoms } from './atoms';
import { zeroKey } from './keys';
import { findMerges, isClosed, mergeCount, sourceRoot, targetRoot } from './kruskal';
import { AREAS, areaOf, findLakes, lakeCount, setArea } from './lakes';
import { itemEdge, itemKey, items } from './sort';
import { PIXELS, sourceOf, targetOf } from './tile';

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
  memory.copy(SET_AREAS, AREAS, 2 * lakeCount);
  for (let m: u32 = 0, end = mergeCount; m < end; m++) {
    const source = sourceRoot(m);
    const target = targetRoot(m);
    set<u8>(VERDICTS, m, <u8>judge(source, target, itemKey(items, m), minArea));
    setArea(SET_AREAS, min(source, target), areaOf(SET_AREAS, source) + areaOf(SET_AREAS, target));
  }
}

/** The cut gets all that it needs from this merge on. */
function firstInReach(most: u32): u32 {
  let m = mergeCount;
  for (let found: u32 = 0; m > 0 && found < most; m--) found += <u32>(get<u8>(VERDICTS, m - 1) === Verdict.Undoable);
  return m;
}

/** Unless pixels `drain` within their flat zones, the merges are the tile's whole spanning forest. */
export function contractZones(most: u32, minArea: u32, drain: bool): void {
  findLakes(drain ? zeroKey : -1);
  findMerges();
  judgeMerges(minArea);
  startAtoms();
  for (let m: u32 = 0, first = firstInReach(most), end = mergeCount; m < end; m++) {
    const edge = itemEdge(items, m);
    const verdict = <Verdict>get<u8>(VERDICTS, m);
    if (verdict === Verdict.AbsorbsSource) setArea(AREAS, leaderAt(sourceOf(edge)), 0);
    if (verdict === Verdict.AbsorbsTarget) setArea(AREAS, leaderAt(targetOf(edge)), 0);
    if (verdict === Verdict.Open || (m >= first && verdict < Verdict.Stays)) keep(edge);
    else contract(edge);
  }
  finishAtoms();
}
