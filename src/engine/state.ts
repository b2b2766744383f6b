// What a block keeps between its two passes: the lists that the first leaves in the arena.

import { type Box, pixelCount } from '../core/raster/box.js';
import { bytesPerSample, unclearedBytes } from '../core/raster/samples.js';
import { forEachRun, runCopier, type Window } from '../core/raster/window.js';
import { handOver, release } from '../runtime/transfer.js';
import type { Kernel, Span } from './kernel.js';

export const LISTS = ['dendrograms', 'anchors', 'events', 'uses'] as const;
export type Lists = Record<(typeof LISTS)[number], Span>;

/** The length of each list as a u32, and then the lists, less the part of the dendrograms that lies in the maps. */
export type BlockState = Uint8Array;

const HEADER_BYTES = 4 * LISTS.length;

/**
 * The block's own part of the finished edge maps is unused until its second pass, and has room for nearly all of its
 * dendrograms. Keeping them there saves the memory, and the page faults, of a second copy.
 */
export interface SpareRoom {
  maps: Window[];
  core: Box;
}

/** Copies the first bytes of a span into the maps, or back, and returns the rest of the span. */
function exchange(kernel: Kernel, span: Span, { maps, core }: SpareRoom, way: 'save' | 'restore'): Span {
  const size = bytesPerSample(kernel.level);
  const capacity = maps.length * kernel.directions * pixelCount(core);
  const levels = kernel.levels(span.address, Math.min(capacity, Math.floor(span.bytes / size)));
  let moved = 0;
  for (const map of maps) {
    const copy = way === 'save' ? runCopier(levels, map.data) : runCopier(map.data, levels);
    forEachRun(core, map.bands, map.box, core, (inMap, _, room) => {
      const length = Math.min(room, levels.length - moved);
      if (way === 'save') copy(moved, inMap, length);
      else copy(inMap, moved, length);
      moved += length;
    });
  }
  return { address: span.address + moved * size, bytes: span.bytes - moved * size };
}

export function saveState(kernel: Kernel, lists: Lists, spare?: SpareRoom): BlockState {
  const spans = LISTS.map((name) => lists[name]);
  if (spare) spans[0] = exchange(kernel, spans[0], spare, 'save');
  const state = unclearedBytes(spans.reduce((sum, { bytes }) => sum + bytes, HEADER_BYTES));
  new Uint32Array(state.buffer, 0, LISTS.length).set(LISTS.map((name) => lists[name].bytes));
  let offset = HEADER_BYTES;
  for (const span of spans) {
    state.set(kernel.bytes(span), offset);
    offset += span.bytes;
  }
  return handOver(state);
}

/** Uses the state up. */
export function restoreState(kernel: Kernel, state: BlockState, spare?: SpareRoom): Lists {
  const lengths = new Uint32Array(state.buffer, 0, LISTS.length);
  const [dendrograms, anchors, events, uses] = Array.from(lengths, (bytes) => kernel.reserve(bytes));
  let offset = HEADER_BYTES;
  for (const span of [spare ? exchange(kernel, dendrograms, spare, 'restore') : dendrograms, anchors, events, uses]) {
    kernel.bytes(span).set(state.subarray(offset, offset + span.bytes));
    offset += span.bytes;
  }
  release(state);
  return { dendrograms, anchors, events, uses };
}
