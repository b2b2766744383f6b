// V8 takes no account of shared buffers when it decides to collect, and frees one only when every thread that has seen
// it has collected. Threads that make little other garbage would keep the results of all past calls.
import { MIB } from './memory.js';

/** A collection costs each thread tens of milliseconds, so one is brought on only after this much. */
const SHARED_BYTES_PER_COLLECTION = 512 * MIB;
/** V8 collects once ordinary buffers have grown by 64 MiB. These pages are never touched, so they take no memory. */
const BALLAST_BYTES = 80 * MIB;

let unweighed = 0;

/** Tells this thread's collector of shared buffers that the thread has seen. */
export function weighShared(...buffers: ArrayBufferLike[]): void {
  for (const { byteLength } of buffers) unweighed += byteLength;
  if (unweighed < SHARED_BYTES_PER_COLLECTION) return;
  unweighed = 0;
  Buffer.allocUnsafeSlow(BALLAST_BYTES);
}
