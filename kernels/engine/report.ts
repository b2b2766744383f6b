// What a tile knows about the components on its border, as events, and the nodes whose ranges it cannot know, as anchors.
import { get, set } from '../memory';
import { NODE_LEVELS, nodeBefore, nodeCount, nodeOfMerge, rootOfNode, setNodeBefore } from './alpha-tree';
import { basinCount } from './basins';
import { binOf } from './bins';
import { eventBytes, extentOf, setEvent, setExtent } from './events';
import { merges, mergesEnd } from './kruskal';
import { Level } from './level';
import { NODE_BYTES } from './nodes';
import { bands } from './norm';
import { highOf, lowOf } from './ranges';
import { ITEM_BYTES, payloadOf } from './sort';
import { firstOf, NODES, secondOf } from './tile';
import { Border } from './vertices';

/**
 * An anchor is a node that touches the border, so that its range is not known yet:
 *     │ a border vertex in it: u32 │ where the node lies, from the first dendrogram's start: u32 │
 */
export const ANCHOR_BYTES: usize = 8;

/** The merges and the nodes that concern the border. Which those are is unpredictable, so they are listed without a branch. */
const LINKS = memory.data(NODES * 4, 16);
const TOUCHING = memory.data(NODES * 2, 16);
let touchingCount: u32 = 0;

function vertexOf(border: Border, basin: u32): u32 {
  return get<u32>(border.vertices, basin - 1);
}

/** Writes an event with the node's level and extent, and tells whether that is wider than the extent of `before`. */
function describe(event: usize, a: u32, b: u32, node: u32, before: u32): bool {
  let wider: u32 = 0;
  setEvent(event, a, b, get<Level>(NODE_LEVELS, node));
  for (let band: u32 = 0; band < bands; band++) {
    const low = lowOf(node, band);
    const high = highOf(node, band);
    setExtent(extentOf(event), band, low, high);
    wider |= <u32>(low < lowOf(before, band)) | <u32>(high > highOf(before, band));
  }
  return wider !== 0;
}

/** Appends an event for each merge of two components on the border, and returns the end of the list. */
export function reportLinks(border: Border, event: usize): usize {
  const borderCount = border.length;
  let count: u32 = 0;
  for (let merge = merges, end = mergesEnd; merge < end; merge += ITEM_BYTES) {
    set<u32>(LINKS, count, payloadOf(merge));
    count += <u32>(secondOf(payloadOf(merge)) <= borderCount);
  }
  for (let i: u32 = 0; i < count; i++) {
    const winner = firstOf(get<u32>(LINKS, i));
    const loser = secondOf(get<u32>(LINKS, i));
    const node = nodeOfMerge(loser);
    inline.always(describe(event, vertexOf(border, winner), vertexOf(border, loser), node, node));
    event += eventBytes();
    // This event carries the node's extent, so `reportWidenings` is to find no change in it.
    setNodeBefore(node, node);
  }
  return event;
}

/** Whether a node is the first of its component in a bin of levels. With a single bin, the first node also widens. */
function entersBin(node: u32, before: u32): bool {
  if (sizeof<Level>() < 4) return false;
  return <bool>(
    (<u32>(before < basinCount) |
      <u32>(binOf(get<Level>(NODE_LEVELS, node)) !== binOf(get<Level>(NODE_LEVELS, before))))
  );
}

/** Appends an event for each other node on the border that widens its component or enters a bin, and returns the end. */
export function reportWidenings(border: Border, event: usize): usize {
  const borderCount = border.length;
  let count: u32 = 0;
  for (let node = basinCount, end = nodeCount; node < end; node++) {
    set<u16>(TOUCHING, count, <u16>node);
    count += <u32>(rootOfNode(node) <= borderCount);
  }
  touchingCount = count;
  for (let i: u32 = 0; i < count; i++) {
    const node: u32 = get<u16>(TOUCHING, i);
    const vertex = vertexOf(border, rootOfNode(node));
    const before = nodeBefore(node);
    const widens = inline.always(describe(event, vertex, vertex, node, before));
    event += (<usize>widens | <usize>entersBin(node, before)) * eventBytes();
  }
  return event;
}

/** Appends the anchors of the nodes that `reportWidenings` found. The first node above the basins lies at `offset`. */
export function listAnchors(border: Border, offset: usize, anchor: usize): usize {
  for (let i: u32 = 0; i < touchingCount; i++) {
    const node: u32 = get<u16>(TOUCHING, i);
    store<u32>(anchor, vertexOf(border, rootOfNode(node)));
    store<u32>(anchor, offset + (node - basinCount) * NODE_BYTES, 4);
    anchor += ANCHOR_BYTES;
  }
  return anchor;
}
