// What a block keeps between its two passes.
import type { Kernel, ListName, Span } from '../gradient/kernel.js';
import { handOver, release } from '../pool/transfer.js';
import { type Box, pixelCount } from '../raster/box.js';
import { bytesPerSample } from '../raster/samples.js';
import { forEachRun, runCopier, type Window } from '../raster/window.js';

export type Lists = Record<ListName, Span>;

export interface BlockState {
  events: Uint8Array;
  anchors: Uint8Array;
  /** The part that was not stowed in the edge maps. */
  dendrograms: Uint8Array;
  stowedBytes: number;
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

export function saveState(kernel: Kernel, lists: Lists, stowage?: Stowage): BlockState {
  const stowedBytes = stowage ? stow(kernel, lists.dendrograms, stowage, 'in') : 0;
  return {
    events: kernel.bytes(lists.events).slice(),
    anchors: kernel.bytes(lists.anchors).slice(),
    dendrograms: kernel.bytes(lists.dendrograms).slice(stowedBytes),
    stowedBytes,
  };
}

export function stateBytes({ events, anchors, dendrograms }: BlockState): number {
  return events.length + anchors.length + dendrograms.length;
}

/** Marks the state to be moved into the next task, or out of this one. */
export function forwardState(state: BlockState): BlockState {
  for (const list of [state.events, state.anchors, state.dendrograms]) handOver(list);
  return state;
}

/** Uses the state up. */
export function restoreState(kernel: Kernel, state: BlockState, stowage?: Stowage): Lists {
  const dendrograms = kernel.reserve(state.stowedBytes + state.dendrograms.length);
  if (stowage) stow(kernel, dendrograms, stowage, 'out');
  kernel.bytes(dendrograms).set(state.dendrograms, state.stowedBytes);
  const lists = { events: kernel.put(state.events), anchors: kernel.put(state.anchors), dendrograms };
  release(state.events, state.anchors, state.dendrograms);
  return lists;
}
