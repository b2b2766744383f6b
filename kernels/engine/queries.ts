// W¹ and W² of a tile's edges: the level and the range of the node in which an edge's ends meet. That node holds the
// others that the ends pass on their way, so it is the highest of them, in level and in range alike:
//
//     in one run     each end's own node, and the gaps between their positions
//     in two runs    the nodes in which the ends reach the border, and the gaps between their border pixels
//
// For the second case the tile's border pixels follow its basins in the same table, in the border tree's leaf order.
import { arenaMark, at, get, releaseTo, reserve, set } from '../memory';
import { borderNodes, meetingOf, positionOf } from './border-tree';
import { Dendrogram, gapsOf, nodesOf, ownNodesOf, positionsOf } from './dendrogram';
import { gaps, locateSpans, openGaps, spanGaps } from './gap-table';
import { Box, boxOf, coreOf, directions, dx, dy, dz, indexIn, pixelCount, stepIn } from './grid';
import { maxLanes } from './lanes';
import { Level } from './level';
import { copyNode, gatherNodes, NODE_BYTES, NODE_LANES, splitNodes } from './nodes';
import { ITEM_BYTES, itemAt, payloadOf, setItem, sortItems } from './sort';
import { NODES, PIXELS, pair, secondOf } from './tile';
import { Border, vertexCount } from './vertices';

/** The level and range of every node, the basins' zeros included. */
const TILE_NODES = memory.data(NODES * <i32>NODE_BYTES, 16);
/** For each run, where its border pixel lies in the table. */
const RUN_PLACES = memory.data(PIXELS * 2, 16);
/** For each position, the pair of its run's place and the node in which it reaches the border. */
const ORIGINS = memory.data(PIXELS * 4, 16);

// The same for each pixel, with its position.
const POSITIONS = memory.data(PIXELS * 2, 16);
const PLACES = memory.data(PIXELS * 2, 16);
const REACHES = memory.data(PIXELS * 2, 16);

// For each edge of a batch, the addresses of three nodes: the higher of its ends', and two spans that cover the gaps.
const BATCH: u32 = 64;
const ENDS = memory.data(<i32>BATCH * 4, 16);
const LEFTS = memory.data(<i32>BATCH * 4, 16);
const RIGHTS = memory.data(<i32>BATCH * 4, 16);
/** For each pixel, the node that answers its edge in the direction at hand. */
const ANSWERS = memory.data(PIXELS * <i32>NODE_BYTES, 16);

/** Puts the border pixels into the table from `first` on, with the node in which each meets the next. */
function placeBorder(vertices: usize, borderCount: u32, first: u32): void {
  const items = reserve(2 * borderCount * ITEM_BYTES);
  for (let rank: u32 = 0; rank < borderCount; rank++)
    setItem(itemAt(items, rank), positionOf(get<u32>(vertices, rank)), rank);
  const sorted = sortItems(items, itemAt(items, borderCount), borderCount, u32.MAX_VALUE >> clz(vertexCount | 1));
  for (let i: u32 = 0, previous: u32 = 0; i < borderCount; i++) {
    const rank = payloadOf(itemAt(sorted, i));
    const position = positionOf(get<u32>(vertices, rank));
    set<u16>(RUN_PLACES, rank + 1, <u16>(first + i));
    if (i > 0) copyNode(gaps, first + i - 1, borderNodes, meetingOf(previous, position));
    previous = position;
  }
}

/** Runs that a mask cuts off from the border share the last place: no edge leaves them. */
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

export function locatePixels(tree: Dendrogram): void {
  const ownNodes = ownNodesOf(tree);
  const positions = positionsOf(tree);
  for (let offset: u32 = 0, end = tree.pixels * 2; offset < end; offset += 2) {
    const position = get<u16>(positions, load<u16>(ownNodes + offset));
    const origin = load<u32>(<u32>position * 4, ORIGINS);
    store<u16>(offset, position, POSITIONS);
    store<u16>(offset, <u16>origin, PLACES);
    store<u16>(offset, <u16>secondOf(origin), REACHES);
  }
}

function eight(array: usize, index: u32): v128 {
  return v128.load(at<u16>(array, index));
}

function nodeAddresses(nodes: v128): v128 {
  return i32x4.add(i32x4.shl(nodes, ctz<i32>(<i32>NODE_BYTES)), i32x4.splat(<i32>TILE_NODES));
}

/** Chooses the three nodes for the eight edges from pixel p on, which are the batch's from i on. */
function locateEdges(i: u32, p: u32, q: u32, ownNodes: usize): void {
  const oneRun = i16x8.eq(eight(PLACES, p), eight(PLACES, q));
  const from = v128.bitselect(eight(POSITIONS, p), eight(PLACES, p), oneRun);
  const to = v128.bitselect(eight(POSITIONS, q), eight(PLACES, q), oneRun);
  const reach = v128.andnot(i16x8.max_u(eight(REACHES, p), eight(REACHES, q)), oneRun);
  // An edge to a masked pixel gets node 0 and no gaps.
  const masked = i16x8.eq(i16x8.min_u(eight(ownNodes, p), eight(ownNodes, q)), i16x8.splat(0));
  const ends = v128.andnot(i16x8.max_u(i16x8.max_u(eight(ownNodes, p), eight(ownNodes, q)), reach), masked);
  const first = i16x8.min_u(from, to);
  const length = v128.andnot(i16x8.sub(i16x8.max_u(from, to), first), masked);
  v128.store(i * 4, nodeAddresses(i32x4.extend_low_i16x8_u(ends)), ENDS);
  v128.store(i * 4, nodeAddresses(i32x4.extend_high_i16x8_u(ends)), ENDS + 16);
  inline.always(locateSpans(first, length, at<u32>(LEFTS, i), at<u32>(RIGHTS, i)));
}

/** Pairs every pixel with the one a step on, even around the end of a row: such answers are never read. */
export function answerEdges(ownNodes: usize, edges: u32, step: u32): void {
  for (let start: u32 = 0; start < edges; start += BATCH) {
    const count = min(BATCH, edges - start);
    for (let i: u32 = 0; i < count; i += 8) inline.always(locateEdges(i, start + i, start + i + step, ownNodes));
    for (let i: u32 = 0; i < count; i += NODE_LANES) {
      const left = inline.always(gatherNodes(at<u32>(LEFTS, i)));
      const right = inline.always(gatherNodes(at<u32>(RIGHTS, i)));
      const ends = inline.always(gatherNodes(at<u32>(ENDS, i)));
      v128.store(ANSWERS + (start + i) * NODE_BYTES, maxLanes(ends, maxLanes(left, right)));
    }
  }
}

/** Copies the answers for the edges of the tile's core that stay in the image. */
function writeAnswers(tile: usize, direction: u32, output: Box, w1: usize, w2: usize): void {
  const box = boxOf(tile);
  const core = coreOf(tile);
  const left = max(core.x, box.x - dx(direction));
  const length = min(core.x + core.width, box.x + box.width - dx(direction)) - left;
  const yEnd = min(core.y + core.height, box.y + box.height - dy(direction));
  const zEnd = min(core.z + core.depth, box.z + box.depth - dz(direction));
  for (let z = core.z; z < zEnd; z++)
    for (let y = core.y; y < yEnd; y++) {
      const edge = direction * pixelCount(output) + indexIn(output, left, y, z);
      splitNodes(ANSWERS + indexIn(box, left, y, z) * NODE_BYTES, length, at<Level>(w1, edge), at<Level>(w2, edge));
    }
}

/** Writes the tile's part of two edge maps over the box `output`. */
export function answerTile(border: Border, tree: Dendrogram, output: Box, w1: usize, w2: usize): void {
  const mark = arenaMark();
  const tile = border.region;
  const borderCount = border.length;
  memory.fill(TILE_NODES, 0, tree.basins * NODE_BYTES);
  memory.copy(TILE_NODES + tree.basins * NODE_BYTES, nodesOf(tree), (tree.nodes - tree.basins) * NODE_BYTES);
  openGaps(tree.basins + borderCount);
  placeBorder(border.vertices, borderCount, tree.basins);
  traceOrigins(tree, borderCount);
  spanGaps();
  locatePixels(tree);
  // The last vector of edges runs past the pixels, where it must find places that the table has.
  v128.store(at<u16>(POSITIONS, tree.pixels), i16x8.splat(0));
  v128.store(at<u16>(PLACES, tree.pixels), i16x8.splat(0));

  for (let direction: u32 = 0; direction < directions; direction++) {
    const step = stepIn(boxOf(tile), direction);
    if (step === 0) continue;
    answerEdges(ownNodesOf(tree), tree.pixels - step, step);
    writeAnswers(tile, direction, output, w1, w2);
  }
  releaseTo(mark);
}
