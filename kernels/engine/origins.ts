// Prepares a tile for its queries: fills the gap table, and finds where each pixel stands in it.
//
//     │ the basins, run after run │ the border pixels, in the border tree's leaf order │
//
// A pixel has a position in the first part, and its run has a place in the second.
import { at, get, reserve, set } from '../memory';
import { borderNodes, meetingOf, positionOf } from './border-tree';
import { Dendrogram, gapsOf, nodesOf, ownNodesOf, positionsOf } from './dendrogram';
import { gaps, openGaps, spanGaps } from './gap-table';
import { copyNode, NODE_BYTES } from './nodes';
import { addItem, ITEM_BYTES, itemAt, openItems, payloadOf, sortItems } from './sort';
import { NODES, PIXELS, pair } from './tile';
import { Border, vertexCount } from './vertices';

/** The level and range of every node, the basins' zeros included. */
export const TILE_NODES = memory.data(NODES * <i32>NODE_BYTES, 16);
// For each pixel, as u16: its position, its run's place, and the node in which its position reaches the border.
export const POSITIONS = memory.data(PIXELS * 2, 16);
export const PLACES = memory.data(PIXELS * 2, 16);
export const REACHES = memory.data(PIXELS * 2, 16);

const RUN_PLACES = memory.data(PIXELS * 2, 16);
/** For each position, its origin: the pair of its run's place and the node in which it reaches the border. */
const ORIGINS = memory.data(PIXELS * 4, 16);
/** For each node, its position's origin and then the position, so that a pixel needs one load. */
const NODE_ORIGINS = memory.data(NODES * 8, 16);

/** Puts the border pixels into the table from `first` on, with the node in which each meets the next. */
export function placeBorder(vertices: usize, borderCount: u32, first: u32): void {
  const items = reserve(2 * borderCount * ITEM_BYTES);
  set<u16>(RUN_PLACES, 0, 0);
  openItems();
  for (let rank: u32 = 0; rank < borderCount; rank++)
    addItem(itemAt(items, rank), positionOf(get<u32>(vertices, rank)), rank);
  const sorted = sortItems(items, itemAt(items, borderCount), borderCount, u32.MAX_VALUE >> clz(vertexCount | 1));
  for (let i: u32 = 0, previous: u32 = 0; i < borderCount; i++) {
    const rank = payloadOf(itemAt(sorted, i));
    const position = positionOf(get<u32>(vertices, rank));
    set<u16>(RUN_PLACES, rank + 1, <u16>(first + i));
    if (i > 0) copyNode(gaps, first + i - 1, borderNodes, meetingOf(previous, position));
    previous = position;
  }
}

/** Fills ORIGINS and the basins' gaps. Runs that a mask cuts off from the border share the last place: no edge leaves them. */
export function traceOrigins(tree: Dendrogram, borderCount: u32): void {
  const gapNodes = gapsOf(tree);
  const row = gaps;
  let run: u32 = 0;
  let reach: u32 = 0;
  for (let position: u32 = 0, end = tree.basins; position < end; position++) {
    const gap: u32 = get<u16>(gapNodes, position);
    set<u32>(ORIGINS, position, pair(get<u16>(RUN_PLACES, min(run, borderCount)), reach));
    copyNode(row, position, TILE_NODES, gap);
    reach = select<u32>(max(reach, gap), 0, gap);
    run += <u32>(gap === 0);
  }
}

function originsOfTwo(nodes: usize): v128 {
  const first = v128.load64_zero(<u32>load<u16>(nodes) * 8, NODE_ORIGINS);
  return v128.load64_lane(<u32>load<u16>(nodes, 2) * 8, first, 1, NODE_ORIGINS);
}

export function locatePixels(tree: Dendrogram): void {
  const positions = positionsOf(tree);
  for (let node: u32 = 0, end = tree.nodes; node < end; node++) {
    const position: u32 = get<u16>(positions, node);
    store<u64>(node * 8, ((<u64>position) << 32) | load<u32>(position * 4, ORIGINS), NODE_ORIGINS);
  }
  const ownNodes = ownNodesOf(tree);
  for (let offset: u32 = 0, end = tree.pixels * 2; offset < end; offset += 16) {
    const a = inline.always(originsOfTwo(ownNodes + offset));
    const b = inline.always(originsOfTwo(ownNodes + offset + 4));
    const c = inline.always(originsOfTwo(ownNodes + offset + 8));
    const d = inline.always(originsOfTwo(ownNodes + offset + 12));
    const early = i32x4.shuffle(a, b, 0, 2, 4, 6);
    const late = i32x4.shuffle(c, d, 0, 2, 4, 6);
    v128.store(
      offset,
      i16x8.narrow_i32x4_u(i32x4.shuffle(a, b, 1, 3, 5, 7), i32x4.shuffle(c, d, 1, 3, 5, 7)),
      POSITIONS,
    );
    v128.store(offset, i16x8.shuffle(early, late, 0, 2, 4, 6, 8, 10, 12, 14), PLACES);
    v128.store(offset, i16x8.narrow_i32x4_u(i32x4.shr_u(early, 16), i32x4.shr_u(late, 16)), REACHES);
  }
  // The last vector of edges runs past the pixels, where it must find places that the table has.
  v128.store(at<u16>(POSITIONS, tree.pixels), i16x8.splat(0));
  v128.store(at<u16>(PLACES, tree.pixels), i16x8.splat(0));
}

/** It reserves the table, which the caller releases. */
export function openTile(tree: Dendrogram, border: Border): void {
  memory.fill(TILE_NODES, 0, tree.basins * NODE_BYTES);
  memory.copy(TILE_NODES + tree.basins * NODE_BYTES, nodesOf(tree), (tree.nodes - tree.basins) * NODE_BYTES);
  openGaps(tree.basins + border.length);
  placeBorder(border.vertices, border.length, tree.basins);
  traceOrigins(tree, border.length);
  spanGaps();
  locatePixels(tree);
}
