// V8 takes no account of shared buffers when it decides to collect, and frees one only when every thread that has seen
// it has collected. Threads that make little other garbage would keep the values of all past calls.
const MIB = 2 ** 20;

/** A collection costs each thread tens of milliseconds, so one is brought on only after this much. */
const SHARED_BYTES_PER_COLLECTION = 512 * MIB;
/** V8 collects once ordinary buffers have grown by 64 MiB. These pages are never touched, so they take no memory. */
const TRIGGER_BYTES = 80 * MIB;

let sinceCollection = 0;
let collections = 0;

/** Brings on a collection in this thread, and in each worker of its pools at that worker's next task. */
export function collectGarbage(): void {
  sinceCollection = 0;
  collections++;
  globalThis.Buffer?.allocUnsafeSlow(TRIGGER_BYTES);
}

/** How often this thread has asked for a collection. */
export function collectionCount(): number {
  return collections;
}

/** Tells this thread's garbage collector of so many more bytes of shared buffers. */
export function reportSharedBytes(bytes: number): void {
  sinceCollection += bytes;
  if (sinceCollection >= SHARED_BYTES_PER_COLLECTION) collectGarbage();
}
