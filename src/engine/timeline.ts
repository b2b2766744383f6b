// Events in order of level, a batch at a time. See kernels/engine/timeline.ts.
import { type EventBuffer, readEvents } from './event-buffer.js';
import { ANCHOR_BYTES, batchLength } from './footprint.js';
import type { Address, Kernel, Span } from './kernel.js';

/** Yields spans of at most two batches of items. Each, and the events that it points to, lasts until the next. */
export type Timeline = Generator<Span, undefined>;

function batchBytes({ call }: Kernel): number {
  return batchLength(call.eventBytes()) * call.itemBytes();
}

/** The timeline of a block's own events, which lie in the arena. */
export function eventTimeline(kernel: Kernel, { address, bytes }: Span, sorted = false): Timeline {
  const { call } = kernel;
  const count = bytes / call.eventBytes();
  const span = { address: call.sortEvents(address, count, sorted), bytes: count * call.itemBytes() };
  return inBatches(span, batchBytes(kernel));
}

export function anchorTimeline(kernel: Kernel, { address, bytes }: Span, dendrograms: Span): Timeline {
  const { call } = kernel;
  const count = bytes / ANCHOR_BYTES;
  const span = { address: call.sortAnchors(address, count, dendrograms.address), bytes: count * call.itemBytes() };
  return inBatches(span, batchBytes(kernel));
}

function* inBatches({ address, bytes }: Span, most: number): Timeline {
  for (let start = 0; start < bytes; start += most)
    yield { address: address + start, bytes: Math.min(most, bytes - start) };
}

/** The timeline of a summary or a context of a border, whose events pass through the span `batch`. */
export function* storedTimeline(kernel: Kernel, events: EventBuffer, border: Address, batch: Span): Timeline {
  const { call } = kernel;
  const { address } = kernel.reserve(batchBytes(kernel));
  for (const bytes of readEvents(events, kernel, batch)) {
    const count = bytes / call.eventBytes();
    call.listEvents(batch.address, count, border, address);
    yield { address, bytes: count * call.itemBytes() };
  }
}

function* interleaveTwo(kernel: Kernel, first: Timeline, second: Timeline): Timeline {
  const { call } = kernel;
  const most = batchBytes(kernel);
  const { address } = kernel.reserve(2 * most);
  const rest = (span: Span, taken: number, timeline: Timeline): Span | undefined =>
    taken < span.bytes ? { address: span.address + taken, bytes: span.bytes - taken } : timeline.next().value;
  let [a, b] = [first.next().value, second.next().value];
  while (a && b) {
    const bytes = call.interleave(a.address, Math.min(most, a.bytes), b.address, Math.min(most, b.bytes), address);
    const fromFirst = call.takenFromFirst.value;
    yield { address, bytes };
    [a, b] = [rest(a, fromFirst, first), rest(b, bytes - fromFirst, second)];
  }
  const last = a || b;
  if (last) yield last;
  yield* a ? first : second;
}

/** Several timelines as one. Within a level, they keep their order. */
export function interleaved(kernel: Kernel, timelines: Timeline[]): Timeline {
  if (timelines.length === 1) return timelines[0];
  const half = Math.ceil(timelines.length / 2);
  return interleaveTwo(
    kernel,
    interleaved(kernel, timelines.slice(0, half)),
    interleaved(kernel, timelines.slice(half)),
  );
}
