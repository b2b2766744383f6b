// A tile's α-tree. Its first nodes are the basins' seeds with their flat zones, at level 0. After those comes a node for
// each component at each level at which it grows, by a merge or by a slope, so that numbers rise with levels.
import { at } from '../memory';
import { BASINS, basinCount, slopeCount, slopes } from './basins';
import { climb, merges, mergesEnd, parentOf, plantSingletons, setParent } from './kruskal';
import { fillLanes, highest, lesser } from './lanes';
import { Level } from './level';
import { ITEM_BYTES, itemAt, levelOf, payloadOf } from './sort';
import { enumerate, firstOf, NODES, PIXELS, pair, secondOf } from './tile';

/** The lowest node that holds each pixel. It starts as the pixel's basin, which is right for all but the slopes. */
export const OWN_NODES = BASINS;
export const NODE_LEVELS = memory.data(NODES * sizeof<Level>(), 16);
/** The parent of each node. A node that has none names itself, or node 0. */
const ABOVE = memory.data(NODES * 2, 16);
/** For each node above the basins, the pair of its component's root and that root's node before it. */
export const STEMS = memory.data(NODES * 4, 16);
/** The latest node of each root. */
const TOPS = memory.data(PIXELS * 2, 16);

export let nodeCount: u32 = 0;

function topOf(root: u32): u32 {
  return load<u16>(root * 2, TOPS);
}

export function nodeAbove(node: u32): u32 {
  return load<u16>(node * 2, ABOVE);
}

/** The node in which a basin lost its merge. */
export function nodeOfMerge(loser: u32): u32 {
  return nodeAbove(topOf(loser));
}

/** Gives a root its node at the level in hand: `top` again, or else `next`. Its stem is kept only if it is counted. */
function raise(root: u32, top: u32, isNew: bool, next: u32): u32 {
  const node = select<u32>(next, top, isNew);
  store<u16>(root * 2, <u16>node, TOPS);
  store<u16>(top * 2, <u16>node, ABOVE);
  store<u32>(next * 4, pair(root, top), STEMS);
  return node;
}

function levelOrHighest(item: usize, end: usize): Level {
  return item < end ? levelOf(item) : highest();
}

/** Replays the merges and the slopes a level at a time. */
export function growTree(): void {
  plantSingletons();
  enumerate(TOPS, basinCount);
  const lastMerge = mergesEnd;
  const lastSlope = itemAt(slopes, slopeCount);
  memory.fill(ABOVE, 0, (2 * basinCount + slopeCount) * 2);
  let next = basinCount;
  for (let merge = merges, slope = slopes; merge < lastMerge || slope < lastSlope; ) {
    const level = lesser(levelOrHighest(merge, lastMerge), levelOrHighest(slope, lastSlope));
    const first = next;

    // Taken backwards, each winner already points to the root that it has when the level is complete.
    const firstMerge = merge;
    for (; merge < lastMerge; merge += ITEM_BYTES) if (levelOf(merge) !== level) break;
    for (let item = merge - ITEM_BYTES; item >= firstMerge; item -= ITEM_BYTES) {
      const root = parentOf(firstOf(payloadOf(item)));
      const loser = secondOf(payloadOf(item));
      const top = topOf(root);
      setParent(loser, root);
      store<u16>(topOf(loser) * 2, <u16>inline.always(raise(root, top, top < first, next)), ABOVE);
      next += <u32>(top < first);
    }

    for (; slope < lastSlope; slope += ITEM_BYTES) {
      if (levelOf(slope) !== level) break;
      const basin = secondOf(payloadOf(slope));
      let root = parentOf(parentOf(basin));
      if (parentOf(root) !== root) root = inline.always(climb(basin));
      const top = topOf(root);
      const node = inline.always(raise(root, top, top < first, next));
      next += <u32>(top < first);
      store<u16>(firstOf(payloadOf(slope)) * 2, <u16>node, OWN_NODES);
    }
    fillLanes(at<Level>(NODE_LEVELS, first), next - first, v128.splat<Level>(level));
  }
  nodeCount = next;
}
