// The work above the blocks. Up the tree of regions, the summaries of two halves become that of their union. Down it,
// a half's surroundings are its sibling's summary and its parent's context, and become its own context.
import { InputError } from '../errors.js';
import { Kernel } from '../gradient/kernel.js';
import { defineTask } from '../pool/task.js';
import { BorderGraph, type Part } from './border-graph.js';
import { graphBytes, MAX_ARENA } from './footprint.js';
import { discard, duplicate, forward, type Parcel, type Shelf } from './parcel.js';
import { borderLength, type Problem, type Region } from './regions.js';

export interface Merge {
  problem: Problem;
  parts: Part[];
  region: Region;
  shelf?: Shelf;
}

/** Returns the arena that a merge needs, and throws if no thread has as much. */
export function checkMerge({ problem, parts }: Merge): number {
  const sum = (of: (part: Part) => number): number => parts.reduce((total, part) => total + of(part), 0);
  const arena = graphBytes(
    sum(({ region }) => borderLength(region)),
    sum(({ events }) => events.byteLength),
    problem,
  );
  if (arena > MAX_ARENA)
    throw new InputError('the borders in this image are too long for a thread to merge; split the image');
  return arena;
}

/** What the parts together say about the region's border. */
export function merge({ problem, parts, region, shelf }: Merge): Parcel {
  const graph = new BorderGraph(new Kernel(problem), problem, region);
  graph.schedule(parts.map((part) => graph.addPart(part)));
  return graph.project(shelf);
}

/** Gives the region's summary, and hands back those of its halves for the way down. */
export const mergeUp = defineTask(import.meta.url, 'mergeUp', (job: Merge): { summary: Parcel; halves: Parcel[] } => ({
  summary: merge(job),
  halves: job.parts.map(({ events }) => forward(events)),
}));

/** Uses up the region's surroundings, and gives each of its halves a copy of its context. */
export const mergeDown = defineTask(import.meta.url, 'mergeDown', (job: Merge): Parcel[] => {
  const context = merge(job);
  for (const { events } of job.parts) discard(events);
  return [context, duplicate(context)];
});
