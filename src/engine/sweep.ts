// The order of the work: a task for each block and each merge, up the tree of patches with summaries, and then down it
// with contexts.

import { pixelCount } from '../core/raster/box.js';
import { createLanes, type Runner } from '../runtime/task.js';
import { handOver } from '../runtime/transfer.js';
import type { Summarised } from './block.js';
import type { Part } from './border-graph.js';
import { type EventStorage, forward } from './event-buffer.js';
import { mergeDown, mergeUp } from './merge.js';
import type { Patch, PatchTree, Problem } from './patches.js';
import type { BlockState } from './state.js';

/** Where pixels come from and maps go to is the caller's business, so the caller runs the tasks of the blocks. */
export interface Sweep {
  problem: Problem;
  runner: Runner;
  summarise(block: Patch): Promise<Summarised>;
  finish(block: Patch, context?: Part, state?: BlockState): Promise<void>;
  storage?: EventStorage;
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
}

/** A patch on its way up, with all that the way down needs. */
interface Solved extends Summarised {
  tree: PatchTree;
  halves?: Solved[];
}

/** The first pass's rough share of the time. */
const FIRST_PASS_SHARE = 0.625;

function withoutHalves({ core, box, interior }: Patch): Patch {
  return { core, box, interior };
}

function summaryOf({ tree, summary }: Solved): Part {
  return { patch: withoutHalves(tree), events: forward(summary) };
}

/** Resolves when every block is finished. It rejects only once no task is running, so the caller can clean up. */
export async function sweep(whole: PatchTree, job: Sweep): Promise<void> {
  const { problem, runner, storage, signal } = job;
  const failures: unknown[] = [];
  // One block more than there are threads, so that a thread never waits for its next one to be prepared.
  const inLane = createLanes(runner.threads + 1);
  let work = 0;

  async function both<Result>(tasks: Promise<Result>[]): Promise<Result[]> {
    await Promise.all(tasks.map((task) => task.catch((error: unknown) => failures.push(error))));
    if (failures.length > 0) throw failures[0];
    return Promise.all(tasks);
  }

  function visit<Result>(block: Patch, share: number, task: () => Promise<Result>): Promise<Result> {
    return inLane(async () => {
      if (failures.length > 0) throw failures[0];
      signal?.throwIfAborted();
      const result = await task();
      work += share * pixelCount(block.core);
      job.onProgress?.(work / pixelCount(whole.core));
      return result;
    });
  }

  async function up(tree: PatchTree): Promise<Solved> {
    if (!tree.halves) return { tree, ...(await visit(tree, FIRST_PASS_SHARE, () => job.summarise(tree))) };
    const halves = await both(tree.halves.map(up));
    const merged = await runner.run(mergeUp, {
      problem,
      storage,
      patch: withoutHalves(tree),
      halves: halves.map(summaryOf),
    });
    return { tree, summary: merged.summary, halves: halves.map((half, i) => ({ ...half, summary: merged.halves[i] })) };
  }

  async function down({ tree, halves, state }: Solved, context: Part): Promise<void> {
    if (!halves) return visit(tree, 1 - FIRST_PASS_SHARE, () => job.finish(tree, context, state && handOver(state)));
    signal?.throwIfAborted();
    const contexts = await runner.run(mergeDown, { problem, storage, halves: halves.map(summaryOf), context });
    await both(halves.map((half, i) => down(half, { patch: withoutHalves(half.tree), events: forward(contexts[i]) })));
  }

  if (!whole.halves) return visit(whole, 1, () => job.finish(whole));
  const halves = await both(whole.halves.map(up));
  // The other half of the image is a context as it stands.
  await both(halves.map((half, i) => down(half, summaryOf(halves[1 - i]))));
}
