// W¹ and W² of a tile's edges (Najman, "On the equivalence between hierarchical segmentations and ultrametric
// watersheds", 2011): the level and the range of the node in which an edge's ends meet. That node contains all that the
// ends pass on their way up to it, so it is the highest of these, in level and in range alike:
//
//     in one run     each end's own node, and the gaps between their positions
//     in two runs    the nodes in which the ends reach the border, and the gaps between their border pixels
import { arenaMark, at, releaseTo } from '../memory';
import { Dendrogram, ownNodesOf } from './dendrogram';
import { locateSpans } from './gap-table';
import { Box, boxOf, coreOf, directions, dx, dy, dz, indexIn, pixelCount, stepIn } from './grid';
import { maxLanes } from './lanes';
import { Level } from './level';
import { gatherNodes, NODE_BYTES, NODE_LANES, splitNodes } from './nodes';
import { openTile, PLACES, POSITIONS, REACHES, TILE_NODES } from './origins';
import { PIXELS } from './tile';
import { Border } from './vertices';

// For each edge of a batch, the addresses of three nodes: the higher of its ends', and two spans that cover the gaps.
const BATCH: u32 = 64;
const ENDS = memory.data(<i32>BATCH * 4, 16);
const LEFTS = memory.data(<i32>BATCH * 4, 16);
const RIGHTS = memory.data(<i32>BATCH * 4, 16);
/** For each pixel, the node that answers its edge in the direction at hand. */
const ANSWERS = memory.data(PIXELS * <i32>NODE_BYTES, 16);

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
  const tile = border.patch;
  openTile(tree, border);
  for (let direction: u32 = 0; direction < directions; direction++) {
    const step = stepIn(boxOf(tile), direction);
    if (step === 0) continue;
    answerEdges(ownNodesOf(tree), tree.pixels - step, step);
    writeAnswers(tile, direction, output, w1, w2);
  }
  releaseTo(mark);
}
