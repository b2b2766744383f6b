// The work above the blocks. Up the tree of patches, the summaries of some parts become that of their union. Down it,
// each part gets its context from the summaries of the others and the context of their union.
import { defineTask } from '../runtime/task.js';
import { BorderGraph, type Part } from './border-graph.js';
import { discard, type EventBuffer, type EventStorage, forward } from './event-buffer.js';
import { Kernel } from './kernel.js';
import type { Patch, Problem } from './patches.js';

interface Merge {
  problem: Problem;
  /** With their summaries. */
  parts: Part[];
  storage?: EventStorage;
}

/** Gives the patch's summary, and hands back those of its parts for the way down. */
export const mergeUp = defineTask(
  import.meta.url,
  'mergeUp',
  ({ problem, patch, parts, storage }: Merge & { patch: Patch }): { summary: EventBuffer; parts: EventBuffer[] } => {
    const graph = new BorderGraph(new Kernel(problem), problem);
    graph.addBorder(patch);
    const summary = graph.summary(patch, graph.addParts(parts).timeline, storage);
    return { summary, parts: parts.map(({ events }) => forward(events)) };
  },
);

/** Gives the contexts of the parts, and uses up their summaries and the context of their union. */
export const mergeDown = defineTask(
  import.meta.url,
  'mergeDown',
  ({ problem, parts, context, storage }: Merge & { context: Part }): EventBuffer[] => {
    const contexts = new BorderGraph(new Kernel(problem), problem).contexts(parts, context, storage);
    for (const { events } of [...parts, context]) discard(events);
    return contexts;
  },
);
