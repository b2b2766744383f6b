// Kruskal's algorithm (1956). The lower number wins every union, so a set has a seed, and is open to other tiles,
// exactly when its root is a seed. A merge with a closed side is in the spanning forest of the whole image; one between
// open sets may be; any other edge is not.
import { get, set } from '../memory';
import { edgeCount, seedCount, sourceOf, targetOf, vertexCount } from './graph';
import { find, plantSingletons, setParent } from './sets';
import { itemEdge, items } from './sort';
import { PIXELS } from './tile';

const SETS = memory.data(2 * (PIXELS + 1), 16);
/** By merge, the roots of the sets of its edge's two ends. */
const ROOTS = memory.data(4 * (PIXELS + 1), 16);

/** An item for each. */
export const MERGES = memory.data(8 * (PIXELS + 1), 16);
export let mergeCount: u32 = 0;

export function sourceRoot(merge: u32): u32 {
  return get<u16>(ROOTS, 2 * merge);
}

export function targetRoot(merge: u32): u32 {
  return get<u16>(ROOTS, 2 * merge + 1);
}

export function winnerOf(merge: u32): u32 {
  return min(sourceRoot(merge), targetRoot(merge));
}

export function loserOf(merge: u32): u32 {
  return max(sourceRoot(merge), targetRoot(merge));
}

export function isClosed(root: u32): bool {
  return root > seedCount;
}

/**
 * From the graph's edges as sorted items. Whether one merges anything cannot be predicted, so each is written as a
 * merge, and only then counted or not.
 */
export function findMerges(): void {
  plantSingletons(SETS, vertexCount);
  let merges: u32 = 0;
  for (let i: u32 = 0, end = edgeCount, list = items; i < end; i++) {
    const a = inline.always(find(SETS, sourceOf(itemEdge(list, i))));
    const b = inline.always(find(SETS, targetOf(itemEdge(list, i))));
    setParent(SETS, max(a, b), min(a, b));
    set<u32>(ROOTS, merges, a | (b << 16));
    set<u64>(MERGES, merges, get<u64>(list, i));
    merges += <u32>(a !== b);
  }
  mergeCount = merges;
}
