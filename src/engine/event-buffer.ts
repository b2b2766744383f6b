// Summaries and contexts on their way between threads: in memory, or in a scratch file when memory is short.
// Their events are in order of level, and are written and read in pieces, since a smooth image can have one a pixel.
import { randomUUID } from 'node:crypto';
import { appendFileSync, closeSync, mkdirSync, openSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { unclearedBytes } from '../core/raster/samples.js';
import { handOver, release } from '../runtime/transfer.js';
import type { Kernel, Span } from './kernel.js';

/** The events in the pieces come first, and then those in the file. */
export interface EventBuffer {
  pieces: Uint8Array[];
  file?: { path: string; bytes: number };
}

/** The folder for events that memory has no room for. If it is `roomy`, memory holds as many as most images have. */
export interface EventStorage {
  folder: string;
  roomy: boolean;
}

/** Copies events onto the end of a buffer. With no storage, all stay in memory. */
export function appendEvents(
  buffer: EventBuffer,
  events: Uint8Array,
  usualBytes: number,
  storage?: EventStorage,
): void {
  if (events.length === 0) return;
  const fits = (): boolean => buffer.pieces.reduce((sum, { length }) => sum + length, events.length) <= usualBytes;
  if (!storage || (storage.roomy && !buffer.file && fits())) {
    const piece = unclearedBytes(events.length);
    piece.set(events);
    buffer.pieces.push(handOver(piece));
    return;
  }
  if (!buffer.file) mkdirSync(storage.folder, { recursive: true });
  buffer.file ??= { path: join(storage.folder, `${randomUUID()}.events`), bytes: 0 };
  appendFileSync(buffer.file.path, events);
  buffer.file.bytes += events.length;
}

/** Fills a span of the arena with the next events, again and again, and yields how many bytes of it they take. */
export function* readEvents({ pieces, file }: EventBuffer, kernel: Kernel, span: Span): Generator<number> {
  for (const piece of pieces)
    for (let start = 0; start < piece.length; start += span.bytes) {
      const events = piece.subarray(start, start + span.bytes);
      kernel.bytes(span).set(events);
      yield events.length;
    }
  for (let start = 0; file && start < file.bytes; start += span.bytes) {
    const bytes = Math.min(span.bytes, file.bytes - start);
    // Nothing would close a file that stayed open while the caller failed.
    const descriptor = openSync(file.path, 'r');
    try {
      if (readSync(descriptor, kernel.bytes(span), 0, bytes, start) !== bytes)
        throw new Error(`${file.path} has been cut short`);
    } finally {
      closeSync(descriptor);
    }
    yield bytes;
  }
}

/** Marks a buffer to be moved into the next task, or out of this one. */
export function forward(buffer: EventBuffer): EventBuffer {
  for (const piece of buffer.pieces) handOver(piece);
  return buffer;
}

export function discard({ pieces, file }: EventBuffer): void {
  for (const piece of pieces) release(piece);
  if (file) rmSync(file.path);
}
