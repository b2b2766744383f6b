import type { Window } from '../core/raster/window.js';
import { release } from '../core/release.js';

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

export { release };

export function handOverWindow(window: Window): Window {
  handOver(window.data);
  if (window.mask) handOver(window.mask);
  return window;
}

export function releaseWindow({ data, mask }: Window): void {
  release(data, mask);
}
