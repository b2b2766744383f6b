// What a block keeps between its two passes.
import type { Kernel, ListName, Span } from '../gradient/kernel.js';
import { handOver, release } from '../pool/transfer.js';
import { type Box, pixelCount } from '../raster/box.js';
import { bytesPerSample } from '../raster/samples.js';
import { forEachRun, runCopier, type Window } from '../raster/window.js';
import { keepSpare, takeBytes } from './spares.js';

export type Lists = Record<ListName, Span>;

export interface BlockState {
  /** The events, the anchors, and the part of the dendrograms that is not stowed in the edge maps. */
  bytes: Uint8Array;
  lengths: Record<ListName | 'stowed', number>;
}

/**
 * The block's own part of the finished edge maps lies idle until its second pass, and has room for nearly all of its
 * dendrograms. Stowing them there saves the memory, and the page faults, of a second copy.
 */
export interface Stowage {
  maps: Window[];
  core: Box;
}

/** Moves the first bytes of a span into the stowage, or back, and returns how many. */
function stow(kernel: Kernel, span: Span, { maps, core }: Stowage, way: 'in' | 'out'): number {
  const size = bytesPerSample(kernel.level);
  const capacity = maps.length * kernel.directions * pixelCount(core);
  const levels = kernel.levels(span.address, Math.min(capacity, Math.floor(span.bytes / size)));
  let moved = 0;
  for (const map of maps) {
    const copy = way === 'in' ? runCopier(levels, map.data) : runCopier(map.data, levels);
    forEachRun(core, map.bands, map.box, core, (inMap, _, room) => {
      const length = Math.min(room, levels.length - moved);
      if (length === 0) return;
      if (way === 'in') copy(moved, inMap, length);
      else copy(inMap, moved, length);
      moved += length;
    });
  }
  return moved * size;
}

export function saveState(kernel: Kernel, { events, anchors, dendrograms }: Lists, stowage?: Stowage): BlockState {
  const stowed = stowage ? stow(kernel, dendrograms, stowage, 'in') : 0;
  const bytes = takeBytes(events.bytes + anchors.bytes + dendrograms.bytes - stowed);
  bytes.set(kernel.bytes(events));
  bytes.set(kernel.bytes(anchors), events.bytes);
  bytes.set(kernel.bytes(dendrograms).subarray(stowed), events.bytes + anchors.bytes);
  return {
    bytes: handOver(bytes),
    lengths: { events: events.bytes, anchors: anchors.bytes, dendrograms: dendrograms.bytes, stowed },
  };
}

/** Uses the state up. */
export function restoreState(kernel: Kernel, { bytes, lengths }: BlockState, stowage?: Stowage): Lists {
  const rest = lengths.events + lengths.anchors;
  const events = kernel.put(bytes.subarray(0, lengths.events));
  const anchors = kernel.put(bytes.subarray(lengths.events, rest));
  const dendrograms = kernel.reserve(lengths.dendrograms);
  kernel.bytes(dendrograms).set(bytes.subarray(rest, rest + lengths.dendrograms - lengths.stowed), lengths.stowed);
  if (stowage) {
    stow(kernel, dendrograms, stowage, 'out');
    keepSpare(bytes);
  } else release(bytes);
  return { events, anchors, dendrograms };
}
