// The tasks above the blocks: summaries merge on the way up, and contexts are handed out on the way down.
import { type Address, Kernel } from '../gradient/kernel.js';
import { defineTask } from '../pool/task.js';
import { BorderGraph, type EventList } from './border-graph.js';
import { discard, forward, type Parcel, type Shelf, unpack } from './parcel.js';
import type { Problem, Region } from './regions.js';

export interface Merge {
  problem: Problem;
  region: Region;
  halves: Region[];
  summaries: Parcel[];
  /** Absent on the way up, and for the whole image. */
  context?: Parcel;
  shelf?: Shelf;
}

function join({ problem, region, halves, summaries, context }: Merge): {
  graph: BorderGraph;
  borders: Address[];
  outer: Address;
} {
  const kernel = new Kernel(problem);
  const graph = new BorderGraph(kernel, problem, halves);
  const borders = halves.map((half) => graph.addBorder(half));
  const outer = graph.addBorder(region);
  const lists: EventList[] = summaries.map((summary, i) => ({ span: unpack(kernel, summary), border: borders[i] }));
  if (context) lists.push({ span: unpack(kernel, context), border: outer });
  graph.schedule(lists);
  return { graph, borders, outer };
}

/** Gives the region's summary, and hands back those of its halves for the way down. */
export const mergeUp = defineTask(import.meta.url, 'mergeUp', (merge: Merge): { summary: Parcel; halves: Parcel[] } => {
  const { graph, outer } = join(merge);
  return {
    summary: graph.project(merge.region, outer, merge.shelf),
    halves: merge.summaries.map(forward),
  };
});

/** Gives the context of each half. */
export const mergeDown = defineTask(import.meta.url, 'mergeDown', (merge: Merge): Parcel[] => {
  const { graph, borders } = join(merge);
  for (const parcel of [...merge.summaries, merge.context]) discard(parcel);
  return merge.halves.map((half, i) => graph.project(half, borders[i], merge.shelf));
});
