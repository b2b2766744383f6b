// A timeline brings events, and anchors, into one order of level. It is a list of sort items, whose payload is the
// address of a record. A block's own records are sorted; summaries and contexts are in order already, and are interleaved.
import { arenaMark, get, releaseTo, reserve } from '../memory';
import { eventBytes, firstVertex, levelAddress, secondVertex, setVertices } from './events';
import { ANCHOR_BYTES } from './report';
import { addItem, copyItem, ITEM_BYTES, itemAt, keyAt, keyOf, openItems, setItem, sortItems } from './sort';
import { Border } from './vertices';

export function itemBytes(): usize {
  return ITEM_BYTES;
}

function sortInPlace(items: usize, count: u32, usedBits: u64): usize {
  const mark = arenaMark();
  const sorted = sortItems(items, reserve(count * ITEM_BYTES), count, usedBits);
  if (sorted !== items) memory.copy(items, sorted, count * ITEM_BYTES);
  releaseTo(mark);
  return items;
}

/** Returns the timeline of a block's events, which may be `sorted` already. */
export function sortEvents(events: usize, count: u32, sorted: bool): usize {
  const stride = eventBytes();
  const items = reserve(count * ITEM_BYTES);
  let usedBits: u64 = 0;
  openItems();
  for (let item = items, event = events, end = itemAt(items, count); item < end; item += ITEM_BYTES, event += stride) {
    const key = keyAt(levelAddress(event));
    usedBits |= key;
    addItem(item, key, event);
  }
  return sorted ? items : sortInPlace(items, count, usedBits);
}

/** Returns the timeline of a block's anchors, whose levels are those of their nodes. */
export function sortAnchors(anchors: usize, count: u32, dendrograms: usize): usize {
  const items = reserve(count * ITEM_BYTES);
  let usedBits: u64 = 0;
  openItems();
  for (let i: u32 = 0, anchor = anchors; i < count; i++, anchor += ANCHOR_BYTES) {
    const key = keyAt(dendrograms + load<u32>(anchor, 4));
    usedBits |= key;
    addItem(itemAt(items, i), key, anchor);
  }
  return sortInPlace(items, count, usedBits);
}

/** Writes an item for each event of a summary or a context, and turns their ranks on a border into vertices. */
export function listEvents(events: usize, count: u32, border: Border, items: usize): void {
  const vertices = border.vertices;
  const stride = eventBytes();
  for (let item = items, event = events, end = itemAt(items, count); item < end; item += ITEM_BYTES, event += stride) {
    setVertices(event, get<u32>(vertices, firstVertex(event)), get<u32>(vertices, secondVertex(event)));
    setItem(item, keyAt(levelAddress(event)), event);
  }
}

/** The bytes that `interleave` took from the first of its timelines. */
export let takenFromFirst: usize = 0;

/** Moves items to `output` in order of level until either timeline runs out, and returns their bytes. `a` wins ties. */
export function interleave(a: usize, aBytes: usize, b: usize, bBytes: usize, output: usize): usize {
  const aEnd = a + aBytes;
  const bEnd = b + bBytes;
  let item = output;
  while (a < aEnd && b < bEnd) {
    if (keyOf(a) <= keyOf(b)) {
      copyItem(item, a);
      a += ITEM_BYTES;
    } else {
      copyItem(item, b);
      b += ITEM_BYTES;
    }
    item += ITEM_BYTES;
  }
  takenFromFirst = aBytes - (aEnd - a);
  return item - output;
}
