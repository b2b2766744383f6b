// The work above the blocks. Up the tree of patches, the summaries of two halves become that of their union. Down it,
// a half's surroundings are its sibling's summary and its parent's context, and become its own context.
import { InputError } from '../core/errors.js';
import { defineTask } from '../runtime/task.js';
import { BorderGraph, type Part } from './border-graph.js';
import { discard, duplicate, type EventBuffer, type EventStorage, forward } from './event-buffer.js';
import { graphBytes, MAX_ARENA } from './footprint.js';
import { Kernel } from './kernel.js';
import { borderLength, type Patch, type Problem } from './patches.js';

export interface Merge {
  problem: Problem;
  parts: Part[];
  patch: Patch;
  storage?: EventStorage;
}

/** Returns the arena that a merge needs, and throws if no thread has as much. */
export function checkMerge({ problem, parts }: Merge): number {
  const sum = (of: (part: Part) => number): number => parts.reduce((total, part) => total + of(part), 0);
  const arena = graphBytes(
    sum(({ patch }) => borderLength(patch)),
    sum(({ events }) => events.byteLength),
    problem,
  );
  if (arena > MAX_ARENA)
    throw new InputError('the borders in this image are too long for a thread to merge; split the image');
  return arena;
}

/** What the parts together say about the patch's border. */
export function merge({ problem, parts, patch, storage }: Merge): EventBuffer {
  const graph = new BorderGraph(new Kernel(problem), problem, patch);
  graph.schedule(parts.map((part) => graph.addPart(part)));
  return graph.project(storage);
}

/** Gives the patch's summary, and hands back those of its halves for the way down. */
export const mergeUp = defineTask(
  import.meta.url,
  'mergeUp',
  (job: Merge): { summary: EventBuffer; halves: EventBuffer[] } => ({
    summary: merge(job),
    halves: job.parts.map(({ events }) => forward(events)),
  }),
);

/** Uses up the patch's surroundings, and gives each of its halves a copy of its context. */
export const mergeDown = defineTask(import.meta.url, 'mergeDown', (job: Merge): EventBuffer[] => {
  const context = merge(job);
  for (const { events } of job.parts) discard(events);
  return [context, duplicate(context)];
});
