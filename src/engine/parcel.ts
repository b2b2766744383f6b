// Summaries and contexts on their way between tasks: moved in memory, or left in a file when memory is short.
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Kernel, Span } from '../gradient/kernel.js';
import { handOver, release } from '../pool/transfer.js';

export type Parcel = Uint8Array | { file: string; byteLength: number };

/** Takes a span out of the arena: into a file in `folder`, if there is one. */
export function pack(kernel: Kernel, span: Span, folder?: string): Parcel {
  if (!folder) return handOver(kernel.bytes(span).slice());
  const file = join(folder, `${randomUUID()}.events`);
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
