// W¹ and W² of a tile's edges: the level and the range of the node in which an edge's ends meet.
import { at, get, set } from '../memory';
import { borderNodes, meetingOf, positionOf } from './border-tree';
import { gapsOf, nodeCount, nodesOf, positionsOf } from './dendrogram';
import { Box, boxOf, coreOf, directions, dx, dy, dz, indexIn, pixelCount, stepIn } from './grid';
import { Level } from './level';
import { copyNode, NODE_BYTES, setHigherNode, splitNodes } from './nodes';
import { buildTable, leastOfFour, rowLength } from './range-minimum';
import { firstOf, pair, secondOf, TILE } from './tile';
import { borderLength } from './vertices';

const TABLE = memory.data(16 * (TILE + 64) * 2, 16);
/** For each position, a pair: its run, which is a rank on the border, and the node in which it reaches the border. */
const ORIGINS = memory.data(TILE * 4, 16);
/** Where each border pixel lies in the leaf order of the border tree. */
const BORDER_POSITIONS = memory.data(TILE * 4, 16);
/** For each pixel, a copy of the node that answers its edge in the direction at hand. */
const ANSWERS = memory.data((TILE + 4) * <i32>NODE_BYTES, 16);

/** `bottom` is the node of level 0 in which a border pixel reaches itself. */
function traceOrigins(pixels: u32, bottom: u32): void {
  let run: u32 = 0;
  let anchor = bottom;
  for (let position: u32 = 0; position < pixels; position++) {
    set<u32>(ORIGINS, position, pair(run, anchor));
    const gap: u32 = get<u16>(TABLE, position);
    anchor = select<u32>(min(anchor, gap), bottom, gap);
    run += <u32>(gap === 0);
  }
}

/** Ends in different runs meet in the highest of three nodes: where each reaches the border, and where their runs meet. */
function answerCrossing(edge: u32, p: u32, q: u32, nodes: usize, borderCount: u32): void {
  // Neighbours that never meet have a masked pixel among them, and their edge keeps the zeros of node 0.
  if (max(firstOf(p), firstOf(q)) >= borderCount) return;
  const meeting = inline.always(
    meetingOf(get<u32>(BORDER_POSITIONS, firstOf(p)), get<u32>(BORDER_POSITIONS, firstOf(q))),
  );
  if (meeting !== 0) setHigherNode(ANSWERS, edge, nodes, min(secondOf(p), secondOf(q)), borderNodes, meeting);
}

/** Answers four edges from `edge` on, and returns a bit for each whose ends lie in different runs. */
function answerFour(edge: u32, from: usize, to: usize, row: u32, nodes: usize): u32 {
  const p = v128.load16x4_u(at<u16>(from, edge));
  const q = v128.load16x4_u(at<u16>(to, edge));
  const four = inline.always(leastOfFour(TABLE, row, p, q));
  const answers = ANSWERS + edge * NODE_BYTES;
  copyNode(answers, 0, nodes, i32x4.extract_lane(four, 0));
  copyNode(answers, 1, nodes, i32x4.extract_lane(four, 1));
  copyNode(answers, 2, nodes, i32x4.extract_lane(four, 2));
  copyNode(answers, 3, nodes, i32x4.extract_lane(four, 3));
  return i32x4.bitmask(i32x4.eq(four, i32x4.splat(0)));
}

/** Pairs every pixel with the one a step on, even around the end of a row: such answers are never read. */
export function answerEdges(from: usize, pixels: u32, step: u32, nodes: usize, borderCount: u32): void {
  const to = at<u16>(from, step);
  const edges = pixels - step;
  const row = rowLength(pixels);
  for (let start: u32 = 0; start < edges; start += 64) {
    const count = min<u32>(64, edges - start);
    let crossings: u64 = 0;
    for (let i: u32 = 0; i < count; i += 4)
      crossings |= (<u64>inline.always(answerFour(start + i, from, to, row, nodes))) << i;
    for (crossings &= u64.MAX_VALUE >> (64 - count); crossings !== 0; crossings &= crossings - 1) {
      const edge = start + <u32>ctz(crossings);
      const p = get<u32>(ORIGINS, get<u16>(from, edge));
      inline.always(answerCrossing(edge, p, get<u32>(ORIGINS, get<u16>(to, edge)), nodes, borderCount));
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
export function answerTile(tile: usize, border: usize, dendrogram: usize, output: Box, w1: usize, w2: usize): void {
  const pixels = pixelCount(boxOf(tile));
  const borderCount = borderLength(tile);
  memory.copy(TABLE, gapsOf(dendrogram, pixels), pixels * 2);
  traceOrigins(pixels, nodeCount(dendrogram) - 1);
  buildTable<u16>(TABLE, pixels);
  for (let run: u32 = 0; run < borderCount; run++) set<u32>(BORDER_POSITIONS, run, positionOf(get<u32>(border, run)));

  for (let direction: u32 = 0; direction < directions; direction++) {
    const step = stepIn(boxOf(tile), direction);
    if (step === 0) continue;
    answerEdges(positionsOf(dendrogram), pixels, step, nodesOf(dendrogram, pixels), borderCount);
    writeAnswers(tile, direction, output, w1, w2);
  }
}
