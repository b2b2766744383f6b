// Brings lists of events, and anchors, into one order of level. An item's payload is the address of its record.
import { get, reserve } from '../memory';
import { eventBytes, firstVertex, levelAddress, secondVertex, setVertices } from './events';
import { ANCHOR_BYTES } from './report';
import { addItem, ITEM_BYTES, itemAt, keyAt, openItems, sortItems } from './sort';
import { Border } from './vertices';

export let timeline: usize = 0;
export let timelineLength: u32 = 0;
let usedBits: u64 = 0;

export function openTimeline(capacity: u32): void {
  timeline = reserve(capacity * ITEM_BYTES);
  timelineLength = 0;
  usedBits = 0;
  openItems();
}

/** Events that name pixels by their rank on a border are renumbered. With 0 for it, they name vertices already. */
export function scheduleEvents(events: usize, bytes: usize, border: usize): void {
  const vertices = border ? changetype<Border>(border).vertices : 0;
  const stride = eventBytes();
  let item = itemAt(timeline, timelineLength);
  let bits = usedBits;
  for (let event = events; event < events + bytes; event += stride, item += ITEM_BYTES) {
    if (vertices) setVertices(event, get<u32>(vertices, firstVertex(event)), get<u32>(vertices, secondVertex(event)));
    bits |= keyAt(levelAddress(event));
    addItem(item, keyAt(levelAddress(event)), event);
  }
  timelineLength += bytes / stride;
  usedBits = bits;
}

/** To be called after all events are in, so that an anchor comes after the events of its level. */
export function scheduleAnchors(anchors: usize, bytes: usize, dendrograms: usize): void {
  for (let anchor = anchors; anchor < anchors + bytes; anchor += ANCHOR_BYTES) {
    const key = keyAt(dendrograms + load<u32>(anchor, 4));
    usedBits |= key;
    addItem(itemAt(timeline, timelineLength++), key, anchor);
  }
}

export function sortTimeline(): void {
  timeline = sortItems(timeline, reserve(timelineLength * ITEM_BYTES), timelineLength, usedBits);
}
