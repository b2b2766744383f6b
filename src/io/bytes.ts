// Bytes that any thread can read and write, wherever they lie.
import type { WorkContext } from '../runtime/context.js';
import { allocateFor } from '../runtime/task.js';
import { createScratchFile, type FileSpan, readSpan, writeSpan } from './scratch.js';

export type Bytes = Uint8Array | FileSpan;

/** Zeros: in memory or, if the plan streams, in a scratch file. */
export function createBytes(length: number, context: WorkContext): Bytes {
  return context.streamed ? createScratchFile(context.scratch, length) : allocateFor(context.runner, 'u8', length);
}

export function partOf(bytes: Bytes, start: number, length = bytes.length - start): Bytes {
  if (bytes instanceof Uint8Array) return bytes.subarray(start, start + length);
  return { file: bytes.file, start: bytes.start + start, length };
}

/** A view or a copy, so it is not the caller's to change. */
export function readBytes(bytes: Bytes, start = 0, length = bytes.length - start): Uint8Array {
  const part = partOf(bytes, start, length);
  return part instanceof Uint8Array ? part : readSpan(part);
}

export function writeBytes(bytes: Bytes, start: number, data: ArrayBufferView): void {
  const content = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (bytes instanceof Uint8Array) bytes.set(content, start);
  else writeSpan(bytes, [[start, content]]);
}
