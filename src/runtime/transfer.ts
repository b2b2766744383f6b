import type { Window } from '../core/raster/window.js';

const handedOver = new WeakSet<ArrayBufferLike>();

/** Marks an array that owns its buffer to be moved, not copied, the next time it is in a task's input or output. */
export function handOver<View extends ArrayBufferView>(view: View): View {
  if (view.buffer instanceof ArrayBuffer) handedOver.add(view.buffer);
  return view;
}

/** The marked buffers anywhere in a message. */
export function buffersToMove(message: unknown, found: ArrayBuffer[] = []): ArrayBuffer[] {
  if (ArrayBuffer.isView(message)) {
    if (handedOver.delete(message.buffer)) found.push(message.buffer as ArrayBuffer);
  } else if (typeof message === 'object' && message !== null) {
    for (const part of Object.values(message)) buffersToMove(part, found);
  }
  return found;
}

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

export function handOverWindow(window: Window): Window {
  handOver(window.data);
  if (window.mask) handOver(window.mask);
  return window;
}

export function releaseWindow({ data, mask }: Window): void {
  release(data, mask);
}
