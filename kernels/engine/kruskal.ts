// Kruskal's algorithm on one tile. Border pixels win every union, so a component touches the border exactly when its
// root is on it.
import { at, get, set } from '../memory';
import { Level } from './level';
import { ITEM_BYTES, itemAt, levelOf, payloadOf } from './sort';
import { firstOf, pair, secondOf, TILE } from './tile';

/** Added to the size of a border pixel. */
export const ON_BORDER: u32 = 1 << 16;

export const PARENT = memory.data((TILE + 8) * 2, 16);
/** For a root, the length of its run in the leaf order: itself and the pixels off the border that it has absorbed. */
export const SIZE = memory.data((TILE + 4) * 4, 16);

// The merges, in order: the (winner, loser) pair of roots, the winner's size before it with ON_BORDER for each
// root that is on the border, and the level.
export const MERGE_ROOTS = memory.data(TILE * 4, 16);
export const MERGE_OFFSET = memory.data((TILE + 64) * 4, 16);
export const MERGE_LEVEL = memory.data(TILE * sizeof<Level>(), 16);

export function plantSingletons(pixels: u32, border: usize, borderCount: u32): void {
  let own = i16x8(0, 1, 2, 3, 4, 5, 6, 7);
  for (let p: u32 = 0; p < pixels; p += 8) {
    v128.store(at<u16>(PARENT, p), own);
    own = i16x8.add(own, i16x8.splat(8));
  }
  for (let p: u32 = 0; p < pixels; p += 4) v128.store(at<u32>(SIZE, p), i32x4.splat(1));
  for (let i: u32 = 0; i < borderCount; i++) set<u32>(SIZE, get<u32>(border, i), ON_BORDER + 1);
}

function parentOf(pixel: u32): u32 {
  return get<u16>(PARENT, pixel);
}

/** Path halving, for the few pixels that lie deep. */
function climb(pixel: u32): u32 {
  for (let parent = parentOf(pixel); parent !== pixel; parent = parentOf(pixel)) {
    const grandparent = parentOf(parent);
    set<u16>(PARENT, pixel, <u16>grandparent);
    pixel = grandparent;
  }
  return pixel;
}

/**
 * Merges along the sorted edges and returns the number of merges. Whether an edge merges anything is unpredictable, so
 * the loop does not branch on it: it writes the merge regardless, and counts it only if the roots differ.
 */
export function spanningForest(edges: usize, edgeCount: u32): u32 {
  let merges: u32 = 0;
  let aboveX = firstOf(payloadOf(edges));
  let aboveY = secondOf(payloadOf(edges));
  for (let edge = edges, end = itemAt(edges, edgeCount); edge < end; edge += ITEM_BYTES) {
    const x = firstOf(payloadOf(edge));
    const y = secondOf(payloadOf(edge));
    // Three hops nearly always reach the root, and cost less than asking whether they are needed. The first is taken
    // an edge early, off the critical path: an ancestor stays an ancestor.
    let a = parentOf(parentOf(aboveX));
    let b = parentOf(parentOf(aboveY));
    aboveX = parentOf(firstOf(payloadOf(edge + ITEM_BYTES)));
    aboveY = parentOf(secondOf(payloadOf(edge + ITEM_BYTES)));
    if (((parentOf(a) ^ a) | (parentOf(b) ^ b)) !== 0) {
      a = inline.always(climb(a));
      b = inline.always(climb(b));
    }
    const sizeA = get<u32>(SIZE, a);
    const sizeB = get<u32>(SIZE, b);
    const winner = select<u32>(a, b, sizeA >= sizeB);
    const loser = a ^ b ^ winner;
    const larger = max(sizeA, sizeB);
    const smaller = min(sizeA, sizeB);
    const merged = <u32>(a !== b);

    set<u16>(PARENT, loser, <u16>winner);
    set<u16>(PARENT, x, <u16>winner);
    set<u16>(PARENT, y, <u16>winner);
    // A border pixel keeps its own run even when it loses.
    set<u32>(SIZE, winner, larger + (smaller & -(merged & <u32>(smaller < ON_BORDER))));
    set<u32>(MERGE_ROOTS, merges, pair(winner, loser));
    set<u32>(MERGE_OFFSET, merges, larger + (smaller & ON_BORDER));
    set<Level>(MERGE_LEVEL, merges, levelOf(edge));
    merges += merged;
  }
  return merges;
}
