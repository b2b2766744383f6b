// A block's own events and its context are the whole truth about the borders of its tiles. Replaying them gives each
// anchor its range, and builds the dendrogram of the border vertices, which answers the edges between two runs.
import { get, reserve, reserveArray, set } from '../memory';
import { attach, extentAt, parentOf, recordOf, resetComponents, rootOf, setWord, vertexOf, wordOf } from './components';
import { extentBytes, extentOf, firstVertex, rangeOf, secondVertex, widen } from './events';
import { Level } from './level';
import { NODE_BYTES, setNode } from './nodes';
import { buildTable, leastBetween, rowLength, tableLength } from './range-minimum';
import { readAhead } from './read-ahead';
import { ITEM_BYTES, levelOf, payloadOf } from './sort';
import { vertexCount } from './vertices';

/** Nodes are numbered from the highest down, and node 0 stands between vertices that never meet. */
export let borderNodes: usize = 0;
let positions: usize = 0;
let table: usize = 0;

// For each node, the roots that it merged, and the winner's size before that. A root's word is its size.
let winners: usize = 0;
let losers: usize = 0;
let offsets: usize = 0;

// How far the replay has come. The nodes from the highest up to the settled one belong to the current level.
let highestNode: u32 = 0;
let settledNode: u32 = 0;
let currentLevel: Level = 0;

function rangeAround(vertex: u32): Level {
  const root = inline.always(rootOf(vertex));
  return inline.always(rangeOf(extentAt(root)));
}

/** Gives nodes their ranges, once their level is complete. */
function settle(first: u32, end: u32, level: Level): void {
  for (let node = first; node < end; node++)
    setNode(borderNodes, node, level, inline.always(rangeAround(get<u32>(winners, node))));
}

export function openBorderTree(): void {
  borderNodes = reserve(vertexCount * NODE_BYTES);
  positions = reserveArray<u32>(vertexCount);
  table = reserveArray<u32>(tableLength(vertexCount));
  winners = reserveArray<u32>(vertexCount);
  losers = reserveArray<u32>(vertexCount);
  offsets = reserveArray<u32>(vertexCount);
  setNode(borderNodes, 0, 0, 0);
  resetComponents(1);
  highestNode = settledNode = vertexCount;
  currentLevel = 0;
}

/** Replays the next batch of the timeline. */
export function growBorderTree(
  items: usize,
  itemBytes: usize,
  anchors: usize,
  anchorBytes: usize,
  dendrograms: usize,
): void {
  const bytes = extentBytes();
  let top = highestNode;
  let settled = settledNode;
  let current = currentLevel;
  for (let item = items, ahead = items, last = items + itemBytes; item < last; item += ITEM_BYTES) {
    if (item === ahead) ahead = readAhead(item, last, 0, 0);
    const entry = payloadOf(item);
    if (levelOf(item) !== current) {
      settle(top, settled, current);
      settled = top;
      current = levelOf(item);
    }
    if (entry - anchors < anchorBytes) {
      setNode(dendrograms + load<u32>(entry, 4), 0, current, inline.always(rangeAround(load<u32>(entry))));
      continue;
    }
    const a = inline.always(rootOf(firstVertex(entry)));
    if (firstVertex(entry) === secondVertex(entry)) {
      inline.always(widen(extentAt(a), extentOf(entry), bytes));
      continue;
    }
    const b = inline.always(rootOf(secondVertex(entry)));
    const winner = min(a, b);
    const loser = max(a, b);
    attach(loser, winner);
    inline.always(widen(extentAt(winner), extentAt(loser), bytes));
    inline.always(widen(extentAt(winner), extentOf(entry), bytes));
    // Written regardless, and kept only if the roots differ.
    set<u32>(winners, top - 1, vertexOf(winner));
    set<u32>(losers, top - 1, vertexOf(loser));
    set<u32>(offsets, top - 1, wordOf(winner));
    setWord(winner, wordOf(winner) + select<u32>(wordOf(loser), 0, a !== b));
    top -= <u32>(a !== b);
  }
  highestNode = top;
  settledNode = settled;
  currentLevel = current;
}

/** Undoes the merges from the last to the first, to give each vertex its position and each gap its node. */
function orderLeaves(top: u32): void {
  for (let vertex: u32 = 0, next: u32 = 0; next < vertexCount; vertex++) {
    if (parentOf(recordOf(vertex)) !== recordOf(vertex)) continue;
    set<u32>(positions, vertex, next);
    next += wordOf(recordOf(vertex));
    set<u32>(table, next - 1, 0);
  }
  for (let node = top; node < vertexCount; node++) {
    const position = positionOf(get<u32>(winners, node)) + get<u32>(offsets, node);
    set<u32>(positions, get<u32>(losers, node), position);
    set<u32>(table, position - 1, node);
  }
}

export function closeBorderTree(): void {
  settle(highestNode, settledNode, currentLevel);
  orderLeaves(highestNode);
  buildTable(table, vertexCount);
}

export function positionOf(vertex: u32): u32 {
  return get<u32>(positions, vertex);
}

/** The node in which the border vertices at two different positions meet, or 0. */
export function meetingOf(p: u32, q: u32): u32 {
  return inline.always(leastBetween(table, rowLength(vertexCount), p, q));
}
