// Summaries and contexts on their way between threads: moved or shared in memory, or left in a file when memory is short.
import { randomUUID } from 'node:crypto';
import { closeSync, copyFileSync, mkdirSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Kernel, Span } from '../gradient/kernel.js';
import { Store } from '../pool/store.js';
import { handOver, release } from '../pool/transfer.js';

export type Parcel = Uint8Array | { file: string; byteLength: number };

/** Where parcels wait: in shared memory, or in a folder when memory has no room for them, or only for usual ones. */
export type Shelf = Store | { folder: string; roomy: boolean };

/** Takes a span out of the arena. */
export function pack(kernel: Kernel, span: Span, usualBytes: number, shelf?: Shelf): Parcel {
  if (shelf instanceof Store) {
    const parcel = shelf.take(span.bytes);
    parcel.set(kernel.bytes(span));
    return parcel;
  }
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
export function forward(parcel: Parcel): Parcel {
  return parcel instanceof Uint8Array ? handOver(parcel) : parcel;
}

export function duplicate(parcel: Parcel): Parcel {
  if (parcel instanceof Uint8Array) return handOver(parcel.slice());
  const file = `${parcel.file}.copy`;
  copyFileSync(parcel.file, file);
  return { ...parcel, file };
}

export function discard(parcel: Parcel): void {
  if (parcel instanceof Uint8Array) release(parcel);
  else rmSync(parcel.file);
}
