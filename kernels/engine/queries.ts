// W¹ and W² of a tile's edges: the level and the range of the node in which an edge's ends meet.
import { at, get, set } from '../memory';
import { borderNodes, meetingOf, positionOf } from './border-tree';
import { gapsOf, nodeCount, nodeLevel, nodeRange, nodesOf, positionsOf } from './dendrogram';
import { Box, boxOf, coreOf, directions, dx, dy, dz, indexIn, pixelCount, stepIn } from './grid';
import { greater } from './lanes';
import { Level } from './level';
import { buildTable, leastBetween, rowLength } from './range-minimum';
import { firstOf, pair, secondOf, TILE } from './tile';
import { borderLength } from './vertices';

const TABLE = memory.data(16 * (TILE + 64) * 2, 16);
/** For each position, a pair: its run, which is a rank on the border, and the node in which it reaches the border. */
const ORIGINS = memory.data(TILE * 4, 16);
/** The places in a row of the edges whose ends lie in different runs. */
const CROSSINGS = memory.data(TILE * 4, 16);
/** Where each border pixel lies in the leaf order of the border tree. */
const BORDER_POSITIONS = memory.data(TILE * 4, 16);

// The tile at hand.
let nodes: usize = 0;
let tableRow: u32 = 0;
let borderCount: u32 = 0;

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
function answerCrossings(crossings: u32, from: usize, to: usize, w1: usize, w2: usize): void {
  for (let crossing: u32 = 0; crossing < crossings; crossing++) {
    const i = get<u32>(CROSSINGS, crossing);
    const p = get<u32>(ORIGINS, get<u16>(from, i));
    const q = get<u32>(ORIGINS, get<u16>(to, i));
    // Neighbours that never meet have a masked pixel among them, and their edge keeps the 0 of node 0.
    if (max(firstOf(p), firstOf(q)) >= borderCount) continue;
    const meeting = inline.always(
      meetingOf(get<u32>(BORDER_POSITIONS, firstOf(p)), get<u32>(BORDER_POSITIONS, firstOf(q))),
    );
    if (meeting === 0) continue;
    const anchor = min(secondOf(p), secondOf(q));
    set<Level>(w1, i, greater(nodeLevel(nodes, anchor), nodeLevel(borderNodes, meeting)));
    set<Level>(w2, i, greater(nodeRange(nodes, anchor), nodeRange(borderNodes, meeting)));
  }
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
  answerCrossings(crossings, from, to, w1, w2);
}

/** Writes the edges of the tile's core that stay in the image into two edge maps over the box `output`. */
export function answerTile(tile: usize, border: usize, dendrogram: usize, output: Box, w1: usize, w2: usize): void {
  const box = boxOf(tile);
  const core = coreOf(tile);
  const pixels = pixelCount(box);
  const positions = positionsOf(dendrogram);
  nodes = nodesOf(dendrogram, pixels);
  tableRow = rowLength(pixels);
  borderCount = borderLength(tile);
  memory.copy(TABLE, gapsOf(dendrogram, pixels), pixels * 2);
  traceOrigins(pixels, nodeCount(dendrogram) - 1);
  buildTable<u16>(TABLE, pixels);
  for (let run: u32 = 0; run < borderCount; run++) set<u32>(BORDER_POSITIONS, run, positionOf(get<u32>(border, run)));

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
