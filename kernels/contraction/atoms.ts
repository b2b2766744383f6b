// What is left of a tile when some of its merges are contracted: atoms, and the other merges as edges between them.
// A contracted merge has a closed side, so no atom has two seeds, and the seeds keep their numbers.
import { at, get, set } from '../memory';
import { keyOf } from './keys';
import { AREAS, areaOf, LABELS, labelOf, lakeCount, setArea } from './lakes';
import { find, parentOf, plantSingletons, setParent } from './sets';
import { PIXELS, pixels, sourceOf, targetOf } from './tile';

/** Sets of lakes and, once they are numbered, the atom of each lake. */
const ATOMS = memory.data(2 * (PIXELS + 1), 16);
/** A bit for each edge. */
const KEPT = memory.data(PIXELS / 2 + 8, 16);

/** The kept edges in the order of ties: their numbers, their keys, and two atoms for each. */
export const EDGES = memory.data(4 * PIXELS, 16);
export const EDGE_KEYS = memory.data(4 * PIXELS, 16);
export const ENDS = memory.data(4 * PIXELS, 16);

/** Atom 0 included. */
export let atomCount: u32 = 0;
export let edgeCount: u32 = 0;

export function startAtoms(): void {
  plantSingletons(ATOMS, lakeCount);
  memory.fill(KEPT, 0, pixels / 2 + 8);
}

export function keep(edge: u32): void {
  set<u8>(KEPT, edge >> 3, get<u8>(KEPT, edge >> 3) | ((<u8>1) << (<u8>(edge & 7))));
}

/** The lake that stands for a pixel's atom so far, and has its area. */
export function leaderAt(pixel: u32): u32 {
  return inline.always(find(ATOMS, labelOf(pixel)));
}

export function contract(edge: u32): void {
  const a = leaderAt(sourceOf(edge));
  const b = leaderAt(targetOf(edge));
  setParent(ATOMS, max(a, b), min(a, b));
  setArea(AREAS, min(a, b), areaOf(AREAS, a) + areaOf(AREAS, b));
}

export function atomOf(lake: u32): u32 {
  return parentOf(ATOMS, lake);
}

function numberAtoms(): void {
  let count: u32 = 0;
  for (let lake: u32 = 0, end = lakeCount; lake < end; lake++) {
    const parent = parentOf(ATOMS, lake);
    setParent(ATOMS, lake, select(count, atomOf(parent), parent === lake));
    setArea(AREAS, count, areaOf(AREAS, lake));
    count += <u32>(parent === lake);
  }
  atomCount = count;
}

function listKept(): void {
  let count: u32 = 0;
  for (let start: u32 = 0, end = pixels * 4; start < end; start += 64)
    for (let flags = load<u64>(at<u8>(KEPT, start >> 3)); flags !== 0; flags &= flags - 1) {
      const edge = start + <u32>ctz(flags);
      set<u32>(EDGES, count, edge);
      set<u32>(EDGE_KEYS, count, keyOf(edge));
      set<u32>(ENDS, count++, labelOf(sourceOf(edge)) | (labelOf(targetOf(edge)) << 16));
    }
  edgeCount = count;
}

/** From here on LABELS and AREAS are about atoms. */
export function finishAtoms(): void {
  numberAtoms();
  for (let p: u32 = 0, end = pixels; p < end; p++) set<u16>(LABELS, p, <u16>atomOf(labelOf(p)));
  listKept();
}
