let nowhere: MessagePort | undefined;

/**
 * Frees the buffers of arrays that own them, now rather than at some later garbage collection: a closed port drops
 * whatever is moved into it. This keeps the peak low, and lets the allocator hand out the same warm pages again.
 */
export function release(...views: (ArrayBufferView | undefined)[]): void {
  if (!nowhere) {
    nowhere = new MessageChannel().port1;
    nowhere.close();
  }
  for (const view of views)
    if (view?.byteLength && view.byteLength === view.buffer.byteLength && view.buffer instanceof ArrayBuffer)
      nowhere.postMessage(null, [view.buffer]);
}

/** Smaller buffers are left to the collector, which frees them for less. */
const WORTH_RELEASING = 2 ** 15;

/** The same for arrays that are parts of buffers for which there is no other use. */
export function releaseWhole(...views: (ArrayBufferView | undefined)[]): void {
  for (const view of views) if (view && view.buffer.byteLength >= WORTH_RELEASING) release(new Uint8Array(view.buffer));
}
