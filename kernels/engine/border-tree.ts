// Replays the timeline of a block, its context included, which is the truth about the borders of all its tiles. That
// gives each anchor its range, and builds the dendrogram of the border vertices for the edges between runs.
import { get, reserve, reserveArray, set } from '../memory';
import { absorb, componentExtent, componentSize, findRoot, plantComponents } from './components';
import { extentOf, firstVertex, rangeOf, secondVertex, widen } from './events';
import { Level } from './level';
import { NODE_BYTES, nodeLevel, setNode } from './nodes';
import { buildTable, leastBetween, rowLength, tableLength } from './range-minimum';
import { itemAt, levelOf, payloadOf } from './sort';
import { timeline, timelineLength } from './timeline';
import { vertexCount } from './vertices';

/** As in a tile, nodes are numbered from the highest down, and node 0 parts vertices that never meet. */
export let borderNodes: usize = 0;
let positions: usize = 0;
let table: usize = 0;

// For each node, the roots that it merged, and the winner's size before that.
let winners: usize = 0;
let losers: usize = 0;
let offsets: usize = 0;

function rangeAround(vertex: u32): Level {
  return rangeOf(componentExtent(findRoot(vertex)));
}

/** Gives nodes their ranges, once their level is complete. */
function settle(first: u32, end: u32): void {
  for (let node = first; node < end; node++)
    setNode(borderNodes, node, nodeLevel(borderNodes, node), rangeAround(get<u32>(winners, node)));
}

/** Returns the number of the highest node. */
function replay(anchors: usize, anchorBytes: usize, dendrograms: usize): u32 {
  let top = vertexCount;
  let settled = top;
  let current: Level = 0;
  for (let i: u32 = 0; i < timelineLength; i++) {
    const record = payloadOf(itemAt(timeline, i));
    const level = levelOf(itemAt(timeline, i));
    if (level !== current) {
      settle(top, settled);
      settled = top;
      current = level;
    }
    if (record - anchors < anchorBytes) {
      setNode(dendrograms + load<u32>(record, 4), 0, level, rangeAround(load<u32>(record)));
      continue;
    }
    const a = inline.always(findRoot(firstVertex(record)));
    const b = inline.always(findRoot(secondVertex(record)));
    const winner = select<u32>(a, b, componentSize(a) >= componentSize(b));
    inline.always(widen(componentExtent(winner), extentOf(record)));
    if (a === b) continue;
    top--;
    set<u32>(winners, top, winner);
    set<u32>(losers, top, a ^ b ^ winner);
    set<u32>(offsets, top, componentSize(winner));
    setNode(borderNodes, top, level, 0);
    absorb(winner, a ^ b ^ winner);
  }
  settle(top, settled);
  return top;
}

function orderLeaves(top: u32): void {
  let next: u32 = 0;
  for (let vertex: u32 = 0; next < vertexCount; vertex++) {
    if (findRoot(vertex) !== vertex) continue;
    set<u32>(positions, vertex, next);
    next += componentSize(vertex);
    set<u32>(table, next - 1, 0);
  }
  for (let node = top; node < vertexCount; node++) {
    const position = get<u32>(positions, get<u32>(winners, node)) + get<u32>(offsets, node);
    set<u32>(positions, get<u32>(losers, node), position);
    set<u32>(table, position - 1, node);
  }
}

export function buildBorderTree(anchors: usize, anchorBytes: usize, dendrograms: usize): void {
  borderNodes = reserve(vertexCount * NODE_BYTES);
  positions = reserveArray<u32>(vertexCount);
  table = reserveArray<u32>(tableLength(vertexCount));
  winners = reserveArray<u32>(vertexCount);
  losers = reserveArray<u32>(vertexCount);
  offsets = reserveArray<u32>(vertexCount);
  plantComponents();
  orderLeaves(replay(anchors, anchorBytes, dendrograms));
  buildTable<u32>(table, vertexCount);
}

export function positionOf(vertex: u32): u32 {
  return get<u32>(positions, vertex);
}

/** The node in which the border vertices at two different positions meet, or 0. */
export function meetingOf(p: u32, q: u32): u32 {
  return inline.always(leastBetween<u32>(table, rowLength(vertexCount), p, q));
}
