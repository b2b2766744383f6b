// Summaries and contexts on their way between tasks: moved in memory, or left in a file when memory is short.
import { randomUUID } from 'node:crypto';
import { closeSync, mkdirSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Kernel, Span } from '../gradient/kernel.js';
import { handOver, release } from '../pool/transfer.js';

export type Parcel = Uint8Array | { file: string; byteLength: number };

/** Where parcels wait that memory has no room for. */
export interface Shelf {
  folder: string;
  /** Whether memory has room for parcels of the usual size. */
  roomy: boolean;
}

/** Takes a span out of the arena. */
export function pack(kernel: Kernel, span: Span, usualBytes: number, shelf?: Shelf): Parcel {
  if (!shelf || (shelf.roomy && span.bytes <= usualBytes)) return handOver(kernel.bytes(span).slice());
  mkdirSync(shelf.folder, { recursive: true });
  const file = join(shelf.folder, `${randomUUID()}.events`);
  writeFileSync(file, kernel.bytes(span));
  return { file, byteLength: span.bytes };
}

export function unpack(kernel: Kernel, parcel: Parcel): Span {
  if (parcel instanceof Uint8Array) return kernel.put(parcel);
  const span = kernel.reserve(parcel.byteLength);
  const descriptor = openSync(parcel.file, 'r');
  try {
    if (readSync(descriptor, kernel.bytes(span)) !== span.bytes) throw new Error(`${parcel.file} has been cut short`);
  } finally {
    closeSync(descriptor);
  }
  return span;
}

/** Marks a parcel to be moved into the next task, or out of this one. */
export function forward<Sent extends Parcel | undefined>(parcel: Sent): Sent {
  return parcel instanceof Uint8Array ? handOver(parcel) : parcel;
}

export function discard(parcel: Parcel | undefined): void {
  if (parcel instanceof Uint8Array) release(parcel);
  else if (parcel) rmSync(parcel.file);
}
