// Brings lists of events, and anchors, into one order of level. An item's payload is the address of its record.
import { get, reserve } from '../memory';
import { eventBytes, eventLevel, firstVertex, levelAddress, secondVertex, setEvent } from './events';
import { ANCHOR_BYTES } from './report';
import { ITEM_BYTES, itemAt, keyAt, setItem, sortItems } from './sort';

export let timeline: usize = 0;
export let timelineLength: u32 = 0;
let usedBits: u64 = 0;

export function openTimeline(capacity: u32): void {
  timeline = reserve(capacity * ITEM_BYTES);
  timelineLength = 0;
  usedBits = 0;
}

function schedule(record: usize, level: usize): void {
  usedBits |= keyAt(level);
  setItem(itemAt(timeline, timelineLength++), keyAt(level), record);
}

/** Events that number the pixels of one region's border are renumbered through `border`, unless it is 0. */
export function scheduleEvents(events: usize, bytes: usize, border: usize): void {
  for (let event = events; event < events + bytes; event += eventBytes()) {
    if (border)
      setEvent(event, get<u32>(border, firstVertex(event)), get<u32>(border, secondVertex(event)), eventLevel(event));
    schedule(event, levelAddress(event));
  }
}

/** To be called after all events are in, so that an anchor comes after the events of its level. */
export function scheduleAnchors(anchors: usize, bytes: usize, dendrograms: usize): void {
  for (let anchor = anchors; anchor < anchors + bytes; anchor += ANCHOR_BYTES)
    schedule(anchor, dendrograms + load<u32>(anchor, 4));
}

export function sortTimeline(): void {
  timeline = sortItems(timeline, reserve(timelineLength * ITEM_BYTES), timelineLength, usedBits);
}
