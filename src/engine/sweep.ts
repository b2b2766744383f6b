// The order of the work: a task for each block and each merge, up the tree of patches with summaries, and then down it
// with contexts.

import { pixelCount } from '../core/raster/box.js';
import { createLanes, type Runner } from '../runtime/task.js';
import { handOver } from '../runtime/transfer.js';
import type { Summarised } from './block.js';
import type { Part } from './border-graph.js';
import { type EventStorage, forward } from './event-buffer.js';
import { partsOf } from './footprint.js';
import { mergeDown, mergeUp } from './merge.js';
import { leavesOf, type Patch, type PatchTree, type Problem } from './patches.js';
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
  parts?: Solved[];
}

/** A block that is ready for its second pass. */
interface Ready {
  block: PatchTree;
  context: Part;
  state?: BlockState;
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
  // Merges stay narrow enough for every thread to have one.
  const mostParts = Math.ceil(leavesOf(whole).length / runner.threads) + 1;
  let work = 0;

  async function all<Result>(tasks: Promise<Result>[]): Promise<Result[]> {
    await Promise.all(tasks.map((task) => task.catch((error: unknown) => failures.push(error))));
    if (failures.length > 0) throw failures[0];
    return Promise.all(tasks);
  }

  function visit<Result>(block: Patch, share: number, task: () => Promise<Result>): Promise<Result> {
    return inLane(async () => {
      if (failures.length > 0) throw failures[0];
      signal?.throwIfAborted();
      const result = await task();
      signal?.throwIfAborted();
      work += share * pixelCount(block.core);
      job.onProgress?.(work / pixelCount(whole.core));
      return result;
    });
  }

  async function up(tree: PatchTree): Promise<Solved> {
    if (!tree.halves) return { tree, ...(await visit(tree, FIRST_PASS_SHARE, () => job.summarise(tree))) };
    const parts = await all(partsOf(tree, problem, mostParts).map(up));
    const merged = await runner.run(mergeUp, {
      problem,
      storage,
      patch: withoutHalves(tree),
      parts: parts.map(summaryOf),
    });
    return { tree, summary: merged.summary, parts: parts.map((part, i) => ({ ...part, summary: merged.parts[i] })) };
  }

  async function down({ tree, parts, state }: Solved, context: Part): Promise<Ready[]> {
    if (!parts) return [{ block: tree, context, state }];
    signal?.throwIfAborted();
    const contexts = await runner.run(mergeDown, { problem, storage, parts: parts.map(summaryOf), context });
    const contextOf = (i: number): Part => ({ patch: withoutHalves(parts[i].tree), events: forward(contexts[i]) });
    return (await all(parts.map((part, i) => down(part, contextOf(i))))).flat();
  }

  if (!whole.halves) return visit(whole, 1, () => job.finish(whole));
  const halves = await all(whole.halves.map(up));
  // The other half of the image is a context as it stands.
  const ready = (await all(halves.map((half, i) => down(half, summaryOf(halves[1 - i]))))).flat();
  // In raster order, which is that of the files.
  ready.sort(({ block: { core: a } }, { block: { core: b } }) => a.z - b.z || a.y - b.y || a.x - b.x);
  await all(
    ready.map(({ block, context, state }) =>
      visit(block, 1 - FIRST_PASS_SHARE, () => job.finish(block, context, state && handOver(state))),
    ),
  );
}
