// Replays the timeline of a block, its surroundings included, which is the truth about the borders of all its tiles. That
// gives each anchor its range, and builds the dendrogram of the border vertices for the edges between runs.
import { get, reserve, reserveArray, set } from '../memory';
import {
  attach,
  extentAt,
  findRoot,
  parentOf,
  plantComponents,
  recordOf,
  setWord,
  unite,
  vertexOf,
  wordOf,
} from './components';
import { extentBytes, extentOf, firstVertex, rangeOf, secondVertex, widen } from './events';
import { Level } from './level';
import { NODE_BYTES, setNode } from './nodes';
import { buildTable, leastBetween, rowLength, tableLength } from './range-minimum';
import { ITEM_BYTES, itemAt, levelOf, payloadOf } from './sort';
import { timeline, timelineLength } from './timeline';
import { vertexCount } from './vertices';

/** Nodes are numbered from the highest down, and node 0 parts vertices that never meet. */
export let borderNodes: usize = 0;
let positions: usize = 0;
let table: usize = 0;

// For each node, the records of the roots that it merged, and the winner's size before that. A root's word is its size.
let winners: usize = 0;
let losers: usize = 0;
let offsets: usize = 0;

function rangeAround(record: usize): Level {
  const root = inline.always(findRoot(record));
  attach(record, root);
  return inline.always(rangeOf(extentAt(root)));
}

/** Gives nodes their ranges, once their level is complete. */
function settle(first: u32, end: u32, level: Level): void {
  for (let node = first; node < end; node++)
    setNode(borderNodes, node, level, inline.always(rangeAround(get<usize>(winners, node))));
}

/** Returns the number of the highest node. */
export function replay(anchors: usize, anchorBytes: usize, dendrograms: usize): u32 {
  const bytes = extentBytes();
  let top = vertexCount;
  let settled = top;
  let current: Level = 0;
  for (let item = timeline, last = itemAt(timeline, timelineLength); item < last; item += ITEM_BYTES) {
    const entry = payloadOf(item);
    if (levelOf(item) !== current) {
      settle(top, settled, current);
      settled = top;
      current = levelOf(item);
    }
    if (entry - anchors < anchorBytes) {
      setNode(dendrograms + load<u32>(entry, 4), 0, current, inline.always(rangeAround(recordOf(load<u32>(entry)))));
      continue;
    }
    const x = recordOf(firstVertex(entry));
    const y = recordOf(secondVertex(entry));
    const a = inline.always(findRoot(x));
    const b = inline.always(findRoot(y));
    const winner = inline.always(unite(a, b, x, y));
    const loser = max(a, b);
    inline.always(widen(extentAt(winner), extentAt(loser), extentOf(entry), extentAt(winner), bytes));
    // Written regardless, and kept only if the roots differ.
    set<usize>(winners, top - 1, winner);
    set<usize>(losers, top - 1, loser);
    set<u32>(offsets, top - 1, wordOf(winner));
    setWord(winner, wordOf(winner) + select<u32>(wordOf(loser), 0, a !== b));
    top -= <u32>(a !== b);
  }
  settle(top, settled, current);
  return top;
}

function orderLeaves(top: u32): void {
  for (let vertex: u32 = 0, next: u32 = 0; next < vertexCount; vertex++) {
    if (parentOf(recordOf(vertex)) !== recordOf(vertex)) continue;
    set<u32>(positions, vertex, next);
    next += wordOf(recordOf(vertex));
    set<u32>(table, next - 1, 0);
  }
  for (let node = top; node < vertexCount; node++) {
    const position = positionOf(vertexOf(get<usize>(winners, node))) + get<u32>(offsets, node);
    set<u32>(positions, vertexOf(get<usize>(losers, node)), position);
    set<u32>(table, position - 1, node);
  }
}

export function buildBorderTree(anchors: usize, anchorBytes: usize, dendrograms: usize): void {
  borderNodes = reserve(vertexCount * NODE_BYTES);
  positions = reserveArray<u32>(vertexCount);
  table = reserveArray<u32>(tableLength(vertexCount));
  winners = reserveArray<usize>(vertexCount);
  losers = reserveArray<usize>(vertexCount);
  offsets = reserveArray<u32>(vertexCount);
  setNode(borderNodes, 0, 0, 0);
  plantComponents(1);
  orderLeaves(replay(anchors, anchorBytes, dendrograms));
  buildTable(table, vertexCount);
}

export function positionOf(vertex: u32): u32 {
  return get<u32>(positions, vertex);
}

/** The node in which the border vertices at two different positions meet, or 0. */
export function meetingOf(p: u32, q: u32): u32 {
  return inline.always(leastBetween(table, rowLength(vertexCount), p, q));
}
