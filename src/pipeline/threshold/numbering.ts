// Numbers a frame's regions from the summaries of its blocks, with no table of all regions. The blocks split the frame's
// rows into segments, and segments are in raster order: a region's label is the number of regions that start in earlier
// segments, plus its rank in its own.
import { find, singletons } from '../../core/graph/sets.js';
import type { Box } from '../../core/raster/box.js';
import { release } from '../../runtime/transfer.js';
import type { BlockRegions } from './links.js';
import { type Blocks, blockCounts, entryRanges, type Summary } from './seams.js';

/** What turns the labels of a block into those of the frame. */
export interface Numbering {
  /** For each row of the block, the first label that is new there. */
  firstInRow: Uint32Array;
  ports: Uint32Array;
  portLabels: Uint32Array;
}

/** A block with its summary. Its ports are the nodes from `firstNode` on. */
interface Part extends Summary {
  firstNode: number;
  segmentOf(row: number): number;
}

const NO_NODE = 0xffffffff;

/** Visits each port with its row, and the number of the block's regions that start before it in that row. */
function forEachPort(
  { startsInRow, ports, firstNode }: Part,
  visit: (node: number, row: number, rank: number) => void,
): void {
  for (let port = 0, row = 0, first = 1; port < ports.length; port++) {
    while (ports[port] >= first + startsInRow[row]) first += startsInRow[row++];
    visit(firstNode + port, row, ports[port] - first);
  }
}

/** A forest over the ports, in which the root of each region is the port that holds its first pixel. */
function joinPorts(parts: Part[], segments: Uint32Array, entryCount: number): Int32Array {
  const parents = singletons(segments.length);
  const nodeAt = new Uint32Array(entryCount).fill(NO_NODE);
  for (const { entries, firstNode } of parts)
    for (let at = 0; at < entries.length; at += 2) nodeAt[entries[at]] = firstNode + entries[at + 1];
  for (const { exits, firstNode } of parts)
    for (let at = 0; at < exits.length; at += 2) {
      if (nodeAt[exits[at]] === NO_NODE) continue;
      const a = find(parents, firstNode + exits[at + 1]);
      const b = find(parents, nodeAt[exits[at]]);
      if (a === b) continue;
      if ((segments[a] - segments[b] || a - b) < 0) parents[b] = a;
      else parents[a] = b;
    }
  return parents;
}

/** `summaries` are those of `boxes`. The labels mean nothing if the count does not fit in 32 bits. */
export function numberRegions(
  blocks: Blocks,
  boxes: Box[],
  summaries: Summary[],
): { count: number; numberingOf(block: number): Numbering } {
  const { image, block } = blocks;
  const columns = blockCounts(blocks).width;
  let nodes = 0;
  const parts = summaries.map((summary, index): Part => {
    const { x, y, z, height } = boxes[index];
    nodes += summary.ports.length;
    const segmentOf = (row: number): number =>
      ((z + Math.floor(row / height)) * image.height + y + (row % height)) * columns + x / block.width;
    return { ...summary, firstNode: nodes - summary.ports.length, segmentOf };
  });

  const segments = new Uint32Array(nodes);
  for (const part of parts)
    forEachPort(part, (node, row) => {
      segments[node] = part.segmentOf(row);
    });
  const parents = joinPorts(parts, segments, entryRanges(blocks).end);

  // Count the regions that truly start in each segment, then sum the counts up.
  const firstLabels = new Uint32Array(image.depth * image.height * columns);
  for (const { startsInRow, segmentOf } of parts)
    for (let row = 0; row < startsInRow.length; row++) firstLabels[segmentOf(row)] = startsInRow[row];
  for (let node = 0; node < nodes; node++) if (parents[node] >= 0) firstLabels[segments[node]]--;
  let count = 0;
  for (let segment = 0; segment < firstLabels.length; segment++) {
    const starts = firstLabels[segment];
    firstLabels[segment] = count + 1;
    count += starts;
  }

  const rootLabels = new Uint32Array(nodes);
  let continued = 0;
  for (const part of parts)
    forEachPort(part, (node, _, rank) => {
      if (node > 0 && segments[node] !== segments[node - 1]) continued = 0;
      if (parents[node] < 0) rootLabels[node] = firstLabels[segments[node]] + rank - continued;
      else continued++;
    });

  const numberingOf = (index: number): Numbering => {
    const { startsInRow, ports, firstNode, segmentOf } = parts[index];
    return {
      firstInRow: startsInRow.map((_, row) => firstLabels[segmentOf(row)]),
      ports,
      portLabels: ports.map((_, port) => rootLabels[find(parents, firstNode + port)]),
    };
  };
  return { count, numberingOf };
}

/** Gives a block the frame's labels, in place. */
export function renumber(
  { labels, count, startsInRow }: BlockRegions,
  { firstInRow, ports, portLabels }: Numbering,
): void {
  const table = new Uint32Array(count + 1);
  for (let row = 0, label = 1, port = 0; row < startsInRow.length; row++) {
    let next = firstInRow[row];
    for (const end = label + startsInRow[row]; label < end; label++) {
      table[label] = port < ports.length && ports[port] === label ? portLabels[port++] : next;
      // A region that started elsewhere has a lower label, and takes no new one.
      if (table[label] === next) next++;
    }
  }
  for (let at = 0; at < labels.length; at++) labels[at] = table[labels[at]];
  release(table);
}
