// Summaries and contexts on their way between threads: moved or shared in memory, or left in a file when memory is short.
import { randomUUID } from 'node:crypto';
import { closeSync, copyFileSync, mkdirSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { handOver, release } from '../runtime/transfer.js';
import type { Kernel, Span } from './kernel.js';
import { Store } from './shared/store.js';

export type EventBuffer = Uint8Array | { file: string; byteLength: number };

/** Where summaries wait: in shared memory, or in a folder when memory has no room for them, or only for usual ones. */
export type EventStorage = Store | { folder: string; roomy: boolean };

/** Takes a span out of the arena. */
export function pack(kernel: Kernel, span: Span, usualBytes: number, storage?: EventStorage): EventBuffer {
  if (storage instanceof Store) {
    const buffer = storage.take(span.bytes);
    buffer.set(kernel.bytes(span));
    return buffer;
  }
  if (!storage || (storage.roomy && span.bytes <= usualBytes)) return handOver(kernel.bytes(span).slice());
  mkdirSync(storage.folder, { recursive: true });
  const file = join(storage.folder, `${randomUUID()}.events`);
  writeFileSync(file, kernel.bytes(span));
  return { file, byteLength: span.bytes };
}

export function unpack(kernel: Kernel, buffer: EventBuffer): Span {
  if (buffer instanceof Uint8Array) return kernel.put(buffer);
  const span = kernel.reserve(buffer.byteLength);
  const descriptor = openSync(buffer.file, 'r');
  try {
    if (readSync(descriptor, kernel.bytes(span)) !== span.bytes) throw new Error(`${buffer.file} has been cut short`);
  } finally {
    closeSync(descriptor);
  }
  return span;
}

/** Marks a buffer to be moved into the next task, or out of this one. */
export function forward(buffer: EventBuffer): EventBuffer {
  return buffer instanceof Uint8Array ? handOver(buffer) : buffer;
}

export function duplicate(buffer: EventBuffer): EventBuffer {
  if (buffer instanceof Uint8Array) return handOver(buffer.slice());
  const file = `${buffer.file}.copy`;
  copyFileSync(buffer.file, file);
  return { ...buffer, file };
}

export function discard(buffer: EventBuffer): void {
  if (buffer instanceof Uint8Array) release(buffer);
  else rmSync(buffer.file);
}
