// A tile's α-tree (Ouzounis and Soille, "The alpha-tree algorithm", 2012), built from the merges of Kruskal's algorithm
// as in Najman, Cousty and Perret, "Playing with Kruskal", 2013. Its first nodes are the basins' seeds with their flat
// zones, at level 0. After those comes a node for each component at each level at which it grows, by a merge or by a
// slope, so that numbers rise with levels.
import { at } from '../memory';
import { BASINS, basinCount, slopeCount, slopes } from './basins';
import { findRoot, merges, mergesEnd, parentOf, resetParents, setParent } from './kruskal';
import { fillLanes, highest, lesser } from './lanes';
import { Level } from './level';
import { ITEM_BYTES, itemAt, levelOf, payloadOf } from './sort';
import { enumerate, firstOf, NODES, PIXELS, pair, secondOf } from './tile';

/** The lowest node that holds each pixel. It starts as the pixel's basin, which is right for all but the slopes. */
export const OWN_NODES = BASINS;
export const NODE_LEVELS = memory.data(NODES * sizeof<Level>(), 16);
/** The parent of each node. A node that has none names itself, or node 0. */
const ABOVE = memory.data(NODES * 2, 16);
/** For each node above the basins, a pair: the basin that is its component's root, and the node that it grew from. */
const GROWTHS = memory.data(NODES * 4, 16);
/** The latest node of each root. */
const LATEST_NODES = memory.data(PIXELS * 2, 16);

export let nodeCount: u32 = 0;

function latestNodeOf(root: u32): u32 {
  return load<u16>(root * 2, LATEST_NODES);
}

export function nodeAbove(node: u32): u32 {
  return load<u16>(node * 2, ABOVE);
}

export function rootOfNode(node: u32): u32 {
  return load<u16>(node * 4, GROWTHS);
}

/** The child of a node that has the same root. */
export function nodeBefore(node: u32): u32 {
  return load<u16>(node * 4, GROWTHS + 2);
}

export function setNodeBefore(node: u32, before: u32): void {
  store<u16>(node * 4, <u16>before, GROWTHS + 2);
}

/** The node in which a basin's component was absorbed by another. */
export function nodeOfMerge(loser: u32): u32 {
  return nodeAbove(latestNodeOf(loser));
}

/**
 * Returns a root's node at the current level: its latest node `top`, or `next` if it needs a new one. To avoid a branch,
 * `next` is described in either case; the next call overwrites that unless the caller has moved `next` on.
 */
function raise(root: u32, top: u32, isNew: bool, next: u32): u32 {
  const node = select<u32>(next, top, isNew);
  store<u16>(root * 2, <u16>node, LATEST_NODES);
  store<u16>(top * 2, <u16>node, ABOVE);
  store<u32>(next * 4, pair(root, top), GROWTHS);
  return node;
}

function rootOfBasin(basin: u32): u32 {
  const root = parentOf(parentOf(basin));
  return parentOf(root) === root ? root : inline.always(findRoot(basin));
}

function levelOrHighest(item: usize, end: usize): Level {
  return item < end ? levelOf(item) : highest();
}

/** Replays the merges and the slopes a level at a time. */
export function growTree(): void {
  resetParents();
  enumerate(LATEST_NODES, basinCount);
  const lastMerge = mergesEnd;
  const lastSlope = itemAt(slopes, slopeCount);
  memory.fill(ABOVE, 0, (2 * basinCount + slopeCount) * 2);
  let next = basinCount;
  for (let merge = merges, slope = slopes; merge < lastMerge || slope < lastSlope; ) {
    const level = lesser(levelOrHighest(merge, lastMerge), levelOrHighest(slope, lastSlope));
    const first = next;

    // A level's merges are taken last to first, so that each winner already points to the root that it ends the level with.
    const firstMerge = merge;
    for (; merge < lastMerge; merge += ITEM_BYTES) if (levelOf(merge) !== level) break;
    for (let item = merge - ITEM_BYTES; item >= firstMerge; item -= ITEM_BYTES) {
      const root = parentOf(firstOf(payloadOf(item)));
      const loser = secondOf(payloadOf(item));
      const top = latestNodeOf(root);
      setParent(loser, root);
      store<u16>(latestNodeOf(loser) * 2, <u16>inline.always(raise(root, top, top < first, next)), ABOVE);
      next += <u32>(top < first);
    }

    for (; slope < lastSlope; slope += ITEM_BYTES) {
      if (levelOf(slope) !== level) break;
      const root = inline.always(rootOfBasin(secondOf(payloadOf(slope))));
      const top = latestNodeOf(root);
      const node = inline.always(raise(root, top, top < first, next));
      next += <u32>(top < first);
      store<u16>(firstOf(payloadOf(slope)) * 2, <u16>node, OWN_NODES);
    }
    fillLanes(at<Level>(NODE_LEVELS, first), next - first, v128.splat<Level>(level));
  }
  nodeCount = next;
}
