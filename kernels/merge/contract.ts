// Brings the borders up to date once regions have merged. Each step is a flat pass that decides without a branch.
import { at, get, reserveArray, set } from '../memory';
import {
  addPerimeter,
  atomCount,
  borderCount,
  borders,
  CONTRAST,
  COST,
  costOf,
  HIGH,
  LENGTH,
  RECORD,
  WEAKEST,
} from './graph';

/** The regions that still have a border, in rising order. */
export let living: usize = 0;
/** By region: the region that it is now part of. */
export let parents: usize = 0;
/** By region, as u8: whether it has grown since its borders' costs were found. */
export let changed: usize = 0;

/** Two lists of addresses of borders. */
let touched: usize = 0;
let sorted: usize = 0;
/** By region: a count or a place while `sorted` is made, and then the last border that had it as its higher end. */
let marks: usize = 0;

/** At first every atom is a region that has changed. */
export function beginContracting(): void {
  living = reserveArray<u32>(atomCount);
  parents = reserveArray<u32>(atomCount + 1);
  changed = reserveArray<u8>(atomCount + 1);
  marks = reserveArray<u32>(atomCount + 1);
  touched = reserveArray<usize>(borderCount);
  sorted = reserveArray<usize>(borderCount);
  for (let atom: u32 = 1; atom <= atomCount; atom++) {
    set<u32>(living, atom - 1, atom);
    set<u32>(parents, atom, atom);
  }
  memory.fill(changed, 1, atomCount + 1);
}

function fillMarks(regions: u32, value: u32): void {
  for (let index: u32 = 0; index < regions; index++) set<u32>(marks, get<u32>(living, index), value);
}

/** Renames the ends of all borders. Lists those of changed regions in `touched`, and counts them by their lower ends. */
function renameEnds(): u32 {
  let count: u32 = 0;
  const roots = parents;
  const flags = changed;
  for (let border = borders, end = border + RECORD * borderCount; border < end; border += RECORD) {
    const a = get<u32>(roots, load<u32>(border));
    const b = get<u32>(roots, load<u32>(border, HIGH));
    const isTouched = <u32>(get<u8>(flags, a) | get<u8>(flags, b));
    store<u32>(border, min(a, b));
    store<u32>(border, max(a, b), HIGH);
    set<u32>(marks, min(a, b), get<u32>(marks, min(a, b)) + isTouched);
    set<usize>(touched, count, border);
    count += isTouched;
  }
  return count;
}

function sortByLowerEnd(regions: u32, count: u32): void {
  for (let index: u32 = 0, total: u32 = 0; index < regions; index++) {
    const mark = at<u32>(marks, get<u32>(living, index));
    const size = load<u32>(mark);
    store<u32>(mark, total);
    total += size;
  }
  for (let index: u32 = 0; index < count; index++) {
    const border = get<usize>(touched, index);
    const mark = at<u32>(marks, load<u32>(border));
    set<usize>(sorted, load<u32>(mark), border);
    store<u32>(mark, load<u32>(mark) + 1);
  }
}

/** A border that joins no regions, for a mark that has not been set. */
const NO_BORDER = memory.data(RECORD, 16);

/**
 * Of the borders with the same ends, the first stays, and goes to `touched`. The others, and those inside a region, go
 * to the start of `sorted`, with the first in place of their cost. Gives the number that stay.
 */
function findTwins(count: u32): u32 {
  let staying: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const border = get<usize>(sorted, index);
    const mark = at<usize>(marks, load<u32>(border, HIGH));
    const last = load<usize>(mark);
    const isTwin = <u32>(load<u32>(last) === load<u32>(border));
    const first = border ^ ((border ^ last) & -isTwin);
    store<usize>(mark, first);
    store<usize>(border, first, COST);
    set<usize>(touched, staying, border);
    set<usize>(sorted, index - staying, border);
    staying += (isTwin ^ 1) & <u32>(load<u32>(border) !== load<u32>(border, HIGH));
  }
  return staying;
}

function dissolve(border: usize): void {
  const first = load<usize>(border, COST);
  const length = load<u32>(border, LENGTH);
  if (load<u32>(border) === load<u32>(border, HIGH)) addPerimeter(load<u32>(border), -2 * <f64>length);
  else {
    store<u32>(first, load<u32>(first, LENGTH) + length, LENGTH);
    store<f64>(first, load<f64>(first, CONTRAST) + load<f64>(border, CONTRAST), CONTRAST);
    store<u64>(first, min(load<u64>(first, WEAKEST), load<u64>(border, WEAKEST)), WEAKEST);
  }
  store<u32>(border, 0, LENGTH);
}

export function updateCosts(start: u32, end: u32): void {
  for (let index = start; index < end; index++) {
    const border = get<usize>(touched, index);
    store<f32>(border, costOf(border), COST);
  }
}

/** `regions` is the length of `living`. Borders that go are left with a length of 0. */
export function contractBorders(regions: u32): void {
  fillMarks(regions, 0);
  const count = renameEnds();
  sortByLowerEnd(regions, count);
  fillMarks(regions, NO_BORDER);
  const staying = findTwins(count);
  for (let index: u32 = 0; index < count - staying; index++) dissolve(get<usize>(sorted, index));
  for (let start: u32 = 0; start < staying; start += 1024) updateCosts(start, min(staying, start + 1024));
}
