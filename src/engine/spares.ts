// Fresh pages cost a fault each, so during and shortly after library calls a thread keeps some used buffers.
import { MIB } from '../pool/memory.js';
import { release } from '../pool/transfer.js';

const SPARE_BYTES = 24 * MIB;
const KEEP_MILLISECONDS = 10_000;

const spares: Uint8Array[] = [];
let expiry: NodeJS.Timeout | undefined;

/** At least `length` bytes, of any content. New ones have a little room, so that they fit the next block too. */
export function takeBytes(length: number): Uint8Array {
  const index = spares.findIndex((spare) => spare.length >= length && spare.length <= 2 * length);
  return index < 0 ? Buffer.allocUnsafeSlow(Math.ceil(length * 1.02)) : spares.splice(index, 1)[0];
}

export function keepSpare(bytes: Uint8Array): void {
  spares.push(bytes);
  while (spares.reduce((sum, spare) => sum + spare.length, 0) > SPARE_BYTES) release(spares.shift());
  expiry = expiry?.refresh() ?? setTimeout(() => release(...spares.splice(0)), KEEP_MILLISECONDS).unref();
}
