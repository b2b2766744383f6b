// What a block keeps between its two passes: the three lists that the first leaves in the arena.

import { type Box, pixelCount } from '../core/raster/box.js';
import { bytesPerSample, unclearedBytes } from '../core/raster/samples.js';
import { forEachRun, runCopier, type Window } from '../core/raster/window.js';
import { handOver, release } from '../runtime/transfer.js';
import type { Kernel, ListName, Span } from './kernel.js';
import type { Store } from './shared/store.js';

export type Lists = Record<ListName, Span>;

/** The length of each list as a u32, then the lists, less what is stowed. */
export type BlockState = Uint8Array;

const LISTS: ListName[] = ['dendrograms', 'anchors', 'events'];
const HEADER_BYTES = 4 * LISTS.length;

/**
 * The block's own part of the finished edge maps lies idle until its second pass, and has room for nearly all of its
 * dendrograms. Stowing them there saves the memory, and the page faults, of a second copy.
 */
export interface Stowage {
  maps: Window[];
  core: Box;
}

/** Moves the first bytes of a span into the stowage, or back, and returns the rest of the span. */
function stow(kernel: Kernel, span: Span, { maps, core }: Stowage, way: 'in' | 'out'): Span {
  const size = bytesPerSample(kernel.level);
  const capacity = maps.length * kernel.directions * pixelCount(core);
  const levels = kernel.levels(span.address, Math.min(capacity, Math.floor(span.bytes / size)));
  let moved = 0;
  for (const map of maps) {
    const copy = way === 'in' ? runCopier(levels, map.data) : runCopier(map.data, levels);
    forEachRun(core, map.bands, map.box, core, (inMap, _, room) => {
      const length = Math.min(room, levels.length - moved);
      if (way === 'in') copy(moved, inMap, length);
      else copy(inMap, moved, length);
      moved += length;
    });
  }
  return { address: span.address + moved * size, bytes: span.bytes - moved * size };
}

export function saveState(kernel: Kernel, lists: Lists, store?: Store, stowage?: Stowage): BlockState {
  const spans = LISTS.map((name) => lists[name]);
  if (stowage) spans[0] = stow(kernel, spans[0], stowage, 'in');
  const length = spans.reduce((sum, { bytes }) => sum + bytes, HEADER_BYTES);
  const state = store?.take(length) ?? unclearedBytes(length);
  new Uint32Array(state.buffer, state.byteOffset, LISTS.length).set(LISTS.map((name) => lists[name].bytes));
  let offset = HEADER_BYTES;
  for (const span of spans) {
    runCopier(kernel.bytes(span), state)(0, offset, span.bytes);
    offset += span.bytes;
  }
  return handOver(state);
}

/** Uses the state up. */
export function restoreState(kernel: Kernel, state: BlockState, stowage?: Stowage): Lists {
  const lengths = new Uint32Array(state.buffer, state.byteOffset, LISTS.length);
  const [dendrograms, anchors, events] = Array.from(lengths, (bytes) => kernel.reserve(bytes));
  let offset = HEADER_BYTES;
  for (const span of [stowage ? stow(kernel, dendrograms, stowage, 'out') : dendrograms, anchors, events]) {
    runCopier(state, kernel.bytes(span))(offset, 0, span.bytes);
    offset += span.bytes;
  }
  release(state);
  return { dendrograms, anchors, events };
}
