// Contracts some of the graph's merges, which leaves atoms, and the other merges as the edges between them. A contracted
// merge has a closed side, so no atom has two seeds, and the seeds keep their numbers.
import { at, get, set } from '../memory';
import {
  AREAS,
  areaOf,
  edgeCount,
  MAX_EDGES,
  ORIGINS,
  seedCount,
  setArea,
  setEdge,
  setEdgeCount,
  setVertices,
  sourceOf,
  targetOf,
  vertexCount,
} from './graph';
import { find, parentOf, plantSingletons, setParent } from './sets';
import { itemEdge, itemKey, items, setItem } from './sort';
import { PIXELS } from './tile';

/** Sets of vertices and, once they are numbered, the atom of each. */
export const ATOMS = memory.data(2 * (PIXELS + 1), 16);
/** By edge: a bit that says whether it is kept, and its number then. */
const KEPT = memory.data(MAX_EDGES / 8 + 8, 16);
const NUMBERS = memory.data(2 * MAX_EDGES, 16);
const KEPT_ITEMS = memory.data(8 * (PIXELS + 1), 16);
let keptCount: u32 = 0;

export function startAtoms(): void {
  plantSingletons(ATOMS, vertexCount);
  memory.fill(KEPT, 0, edgeCount / 8 + 8);
  keptCount = 0;
}

/** Edges are kept in the order of their merges. */
export function keep(edge: u32, key: u32): void {
  set<u8>(KEPT, edge >> 3, get<u8>(KEPT, edge >> 3) | ((<u8>1) << (<u8>(edge & 7))));
  setItem(KEPT_ITEMS, keptCount++, key, edge);
}

/** The vertex that stands for an atom so far, and has its area. */
export function leaderOf(vertex: u32): u32 {
  return inline.always(find(ATOMS, vertex));
}

export function joinLeaders(a: u32, b: u32): void {
  setParent(ATOMS, max(a, b), min(a, b));
  setArea(AREAS, min(a, b), areaOf(AREAS, a) + areaOf(AREAS, b));
}

export function contract(edge: u32): void {
  joinLeaders(leaderOf(sourceOf(edge)), leaderOf(targetOf(edge)));
}

export function atomOf(vertex: u32): u32 {
  return parentOf(ATOMS, vertex);
}

function numberAtoms(): void {
  let count: u32 = 0;
  for (let vertex: u32 = 0, end = vertexCount; vertex < end; vertex++) {
    const parent = parentOf(ATOMS, vertex);
    setParent(ATOMS, vertex, select(count, atomOf(parent), parent === vertex));
    setArea(AREAS, count, areaOf(AREAS, vertex));
    count += <u32>(parent === vertex);
  }
  setVertices(seedCount, count);
}

function numberEdges(): void {
  let count: u32 = 0;
  for (let start: u32 = 0, end = edgeCount; start < end; start += 64)
    for (let flags = load<u64>(at<u8>(KEPT, start >> 3)); flags !== 0; flags &= flags - 1) {
      const edge = start + <u32>ctz(flags);
      setEdge(count, atomOf(sourceOf(edge)), atomOf(targetOf(edge)), get<u32>(ORIGINS, edge));
      set<u16>(NUMBERS, edge, <u16>count);
      count++;
    }
  setEdgeCount(count);
  for (let i: u32 = 0, list = items; i < count; i++)
    setItem(list, i, itemKey(KEPT_ITEMS, i), get<u16>(NUMBERS, itemEdge(KEPT_ITEMS, i)));
}

/** From here on the graph is that of the atoms, and its edges are the items, sorted. */
export function finishAtoms(): void {
  numberAtoms();
  numberEdges();
}
