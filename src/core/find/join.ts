// Joins the basins of a frame's blocks into one graph, which is the same however the frame was divided.
import { labelSets, singletons, unite } from '../graph/sets.js';
import { indices, sortEdges } from '../graph/sort.js';
import type { BlockBasins } from './basins.js';
import { addBasin, type BasinGraph, type ContactList, Contacts, createBasins, pickContacts } from './graph.js';

interface JoinedBasins extends BasinGraph {
  /** By block and then by label: the basin. Basins are numbered in the order of their first pixels. */
  numbers: Uint32Array[];
}

function inOrder(contacts: ContactList): ContactList {
  const { ends, length } = contacts;
  const endOf = (side: number): Uint32Array => length.map((_, contact) => ends[2 * contact + side]);
  return pickContacts(contacts, sortEdges(sortEdges(indices(length.length), endOf(1)), endOf(0)));
}

/** `strides` say how far along the list the next block on each axis is. */
export function joinBasins(blocks: BlockBasins[], strides: number[]): JoinedBasins {
  const offsets = [0];
  for (const { basins } of blocks) offsets.push(offsets[offsets.length - 1] + basins.area.length);
  const sets = singletons(offsets[blocks.length]);
  for (const [block, { faces }] of blocks.entries()) {
    unite(sets, 0, offsets[block]);
    for (const [axis, { after }] of faces.entries()) {
      if (!after) continue;
      const next = block + strides[axis];
      const first = blocks[next].faces[axis].first as Uint32Array;
      for (let i = 0; i < after.length; i++) unite(sets, offsets[block] + after[i], offsets[next] + first[i]);
    }
  }
  const { labels, count } = labelSets(sets);
  const numbers = blocks.map((_, block) => labels.subarray(offsets[block], offsets[block + 1]));

  // The first set is that of label 0, which must keep its place.
  const starts = new Float64Array(count + 1).fill(Number.POSITIVE_INFINITY);
  for (const [block, { basins }] of blocks.entries())
    for (let label = 1; label < basins.start.length; label++)
      starts[numbers[block][label]] = Math.min(starts[numbers[block][label]], basins.start[label]);
  const order = sortEdges(indices(count + 1).slice(2), starts);
  const ranks = new Uint32Array(count + 1);
  for (let rank = 0; rank < order.length; rank++) ranks[order[rank]] = rank + 1;
  for (let i = 0; i < labels.length; i++) labels[i] = ranks[labels[i]];

  const basins = createBasins(order.length);
  const contacts = new Contacts(blocks.reduce((sum, block) => sum + block.contacts.length.length, 0));
  for (const [index, block] of blocks.entries()) {
    const number = numbers[index];
    for (let label = 1; label < number.length; label++) addBasin(basins, number[label], block.basins, label);
    const { ends, length, light, pass } = block.contacts;
    for (let c = 0; c < length.length; c++) {
      const a = number[ends[2 * c]];
      const b = number[ends[2 * c + 1]];
      if (a !== b) contacts.add(a, b, length[c], light[c], pass[c]);
    }
  }
  return { basins, contacts: inOrder(contacts.list()), numbers };
}
