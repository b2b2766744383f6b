// The work above the blocks. Up the tree of patches, the summaries of two halves become that of their union. Down it,
// each half gets its context from the other half's summary and the context of their union.
import { defineTask } from '../runtime/task.js';
import { BorderGraph, type Part } from './border-graph.js';
import { discard, type EventBuffer, type EventStorage, forward } from './event-buffer.js';
import { Kernel } from './kernel.js';
import type { Patch, Problem } from './patches.js';
import { interleaved } from './timeline.js';

interface Merge {
  problem: Problem;
  /** The summaries of the two halves. */
  halves: Part[];
  storage?: EventStorage;
}

/** Gives the patch's summary, and hands back those of its halves for the way down. */
export const mergeUp = defineTask(
  import.meta.url,
  'mergeUp',
  ({ problem, patch, halves, storage }: Merge & { patch: Patch }): { summary: EventBuffer; halves: EventBuffer[] } => {
    const kernel = new Kernel(problem);
    const graph = new BorderGraph(kernel, problem);
    graph.addBorder(patch);
    const timelines = halves.map((half) => graph.addPart(half).timeline);
    const summary = graph.summary(patch, interleaved(kernel, timelines), storage);
    return { summary, halves: halves.map(({ events }) => forward(events)) };
  },
);

/** Gives the contexts of the halves, and uses up their summaries and the context of their union. */
export const mergeDown = defineTask(
  import.meta.url,
  'mergeDown',
  ({ problem, halves, context, storage }: Merge & { context: Part }): EventBuffer[] => {
    const contexts = new BorderGraph(new Kernel(problem), problem).contexts(halves, context, storage);
    for (const { events } of [...halves, context]) discard(events);
    return contexts;
  },
);
