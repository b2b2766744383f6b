// W¹ and W² of a tile's edges: the level and the range of the node in which an edge's ends meet.
import { at, get, set } from '../memory';
import { borderNodes, meetingOf, positionOf } from './border-tree';
import { gapsOf, nodeCount, nodesOf, positionsOf } from './dendrogram';
import { Box, boxOf, coreOf, directions, dx, dy, dz, indexIn, pixelCount, stepIn } from './grid';
import { Level } from './level';
import { copyNode, NODE_BYTES, setHigherNode, splitNodes } from './nodes';
import { buildTable, locateSpans, rowLength } from './range-minimum';
import { firstOf, pair, secondOf, TILE } from './tile';
import { borderLength } from './vertices';

const TABLE = memory.data(16 * (TILE + 64) * 2, 16);
/** For each position, a pair: its run, which is a rank on the border, and the node in which it reaches the border. */
const ORIGINS = memory.data(TILE * 4, 16);
/** Where each border pixel lies in the leaf order of the border tree. */
const BORDER_POSITIONS = memory.data(TILE * 4, 16);
/** For each pixel, a copy of the node that answers its edge in the direction at hand. */
const ANSWERS = memory.data((TILE + 4) * <i32>NODE_BYTES, 16);

// For each edge of a batch: the two spans of the table that cover the gaps between its ends, and the least of those.
const BATCH: u32 = 64;
const LEFTS = memory.data(<i32>BATCH * 4, 16);
const RIGHTS = memory.data(<i32>BATCH * 4, 16);
const FOUND = memory.data(<i32>BATCH * 4, 16);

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

function lookUp(i: u32, answers: usize, nodes: usize): void {
  const node = min<u32>(load<u16>(load<u32>(i * 4, LEFTS)), load<u16>(load<u32>(i * 4, RIGHTS)));
  store<u32>(i * 4, node, FOUND);
  copyNode(answers, i, nodes, node);
}

/** A bit for each of the first `count` edges of the batch whose ends lie in different runs. */
function crossingsFound(count: u32): u64 {
  let crossings: u64 = 0;
  for (let i: u32 = 0; i < BATCH; i += 8) {
    const found = i16x8.narrow_i32x4_u(v128.load(i * 4, FOUND), v128.load(i * 4, FOUND + 16));
    crossings |= (<u64>i16x8.bitmask(i16x8.eq(found, i16x8.splat(0)))) << i;
  }
  return crossings & (u64.MAX_VALUE >> (BATCH - count));
}

/** Pairs every pixel with the one a step on, even around the end of a row: such answers are never read. */
export function answerEdges(from: usize, pixels: u32, step: u32, nodes: usize, borderCount: u32): void {
  const to = at<u16>(from, step);
  for (let start: u32 = 0; start < pixels - step; start += BATCH) {
    const count = min(BATCH, pixels - step - start);
    locateSpans(TABLE, rowLength(pixels), at<u16>(from, start), at<u16>(to, start), count, LEFTS, RIGHTS);
    for (let i: u32 = 0; i < count; i++) lookUp(i, ANSWERS + start * NODE_BYTES, nodes);
    for (let crossings = crossingsFound(count); crossings !== 0; crossings &= crossings - 1) {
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
