// W¹ and W² of a tile's edges: the level and the range of the node in which an edge's ends meet.
import { at, get, set } from '../memory';
import { borderNodes, meetingOf } from './border-tree';
import { gapsOf, nodeCount, nodeLevel, nodeRange, nodesOf, positionsOf } from './dendrogram';
import { Box, boxOf, coreOf, directions, dx, dy, dz, indexIn, pixelCount, stepIn } from './grid';
import { greater } from './lanes';
import { Level } from './level';
import { buildTable, leastBetween, rowLength } from './range-minimum';
import { TILE } from './tile';
import { borderLength } from './vertices';

const TABLE = memory.data(16 * (TILE + 64) * 2, 16);
/** For each position, the rank on the border of the pixel that starts its run. */
const RUN = memory.data((TILE + 8) * 2, 16);
const CUT_OFF: u16 = 0xffff;
/** The places in a row of the edges whose ends lie in different runs. */
const CROSSINGS = memory.data(TILE * 4, 16);

// The tile at hand.
let positions: usize = 0;
let nodes: usize = 0;
let bottom: u32 = 0;
let tableRow: u32 = 0;
let borderVertices: usize = 0;
let borderPixels: usize = 0;

function markRun(start: u32, end: u32, rank: u16): void {
  // Runs are marked from left to right, so each may spill into the next.
  for (let position = start; position < end; position += 8) v128.store(at<u16>(RUN, position), i16x8.splat(rank));
}

function runStart(rank: u32): u32 {
  return get<u16>(positions, get<u32>(borderPixels, rank));
}

function markRuns(pixels: u32, borderCount: u32): void {
  let end: u32 = 0;
  for (let rank: u32 = 0; rank < borderCount; rank++) {
    const start = end;
    if (rank + 1 < borderCount) end = runStart(rank + 1);
    else while (get<u16>(TABLE, end++) !== 0);
    markRun(start, end, <u16>rank);
  }
  markRun(end, pixels, CUT_OFF);
}

/** The node in which the leaf at a position reaches the border. */
function anchorOf(position: u32, rank: u32): u32 {
  const start = runStart(rank);
  // The first leaf of a run asks a harmless question, and the answer is set aside.
  const node = leastBetween<u16>(TABLE, tableRow, start, max(position, start + 1));
  return select<u32>(bottom, node, position === start);
}

/** Ends in different runs meet in the highest of three nodes: where each reaches the border, and where their runs meet. */
function answerCrossing(p: u32, q: u32, w1: usize, w2: usize): void {
  const runP = get<u16>(RUN, p);
  const runQ = get<u16>(RUN, q);
  // Neighbours that never meet have a masked pixel among them, and their edge keeps the 0 of node 0.
  if (runP === CUT_OFF || runQ === CUT_OFF) return;
  const meeting = inline.always(meetingOf(get<u32>(borderVertices, runP), get<u32>(borderVertices, runQ)));
  if (meeting === 0) return;
  const anchor = min(inline.always(anchorOf(p, runP)), inline.always(anchorOf(q, runQ)));
  store<Level>(w1, greater(nodeLevel(nodes, anchor), nodeLevel(borderNodes, meeting)));
  store<Level>(w2, greater(nodeRange(nodes, anchor), nodeRange(borderNodes, meeting)));
}

/** Answers `length` edges, whose ends have their positions in the arrays `from` and `to`. */
function answerRow(from: usize, to: usize, length: u32, w1: usize, w2: usize): void {
  const row = tableRow;
  const tileNodes = nodes;
  let crossings: u32 = 0;
  for (let i: u32 = 0; i < length; i++) {
    const node = inline.always(leastBetween<u16>(TABLE, row, get<u16>(from, i), get<u16>(to, i)));
    set<Level>(w1, i, nodeLevel(tileNodes, node));
    set<Level>(w2, i, nodeRange(tileNodes, node));
    set<u32>(CROSSINGS, crossings, i);
    crossings += <u32>(node === 0);
  }
  for (let crossing: u32 = 0; crossing < crossings; crossing++) {
    const i = get<u32>(CROSSINGS, crossing);
    answerCrossing(get<u16>(from, i), get<u16>(to, i), at<Level>(w1, i), at<Level>(w2, i));
  }
}

/** Writes the edges of the tile's core that stay in the image into two edge maps over the box `output`. */
export function answerTile(tile: usize, border: usize, dendrogram: usize, output: Box, w1: usize, w2: usize): void {
  const box = boxOf(tile);
  const core = coreOf(tile);
  const pixels = pixelCount(box);
  positions = positionsOf(dendrogram);
  nodes = nodesOf(dendrogram, pixels);
  bottom = nodeCount(dendrogram) - 1;
  tableRow = rowLength(pixels);
  borderVertices = border;
  borderPixels = at<u32>(border, borderLength(tile));
  memory.copy(TABLE, gapsOf(dendrogram, pixels), pixels * 2);
  buildTable<u16>(TABLE, pixels);
  markRuns(pixels, borderLength(tile));

  for (let direction: u32 = 0; direction < directions; direction++) {
    const step = stepIn(box, direction);
    const left = max(core.x, box.x - dx(direction));
    const length = min(core.x + core.width, box.x + box.width - dx(direction)) - left;
    const yEnd = min(core.y + core.height, box.y + box.height - dy(direction));
    const zEnd = min(core.z + core.depth, box.z + box.depth - dz(direction));
    for (let z = core.z; z < zEnd; z++)
      for (let y = core.y; y < yEnd; y++) {
        const from = at<u16>(positions, indexIn(box, left, y, z));
        const edge = direction * pixelCount(output) + indexIn(output, left, y, z);
        answerRow(from, at<u16>(from, step), length, at<Level>(w1, edge), at<Level>(w2, edge));
      }
  }
}
