// The order of the work: up the tree of regions with summaries, then down it with contexts.
import { InputError } from '../errors.js';
import type { Runner } from '../pool/task.js';
import { handOver } from '../pool/transfer.js';
import { pixelCount } from '../raster/box.js';
import type { Summarised } from './block.js';
import { graphBytes, MAX_ARENA } from './footprint.js';
import { type Merge, mergeDown, mergeUp } from './merge.js';
import { forward, type Parcel, type Shelf } from './parcel.js';
import { borderLength, type Problem, type Region, type RegionTree } from './regions.js';
import type { BlockState } from './state.js';

/** Where pixels come from and maps go to is the caller's business, so the caller runs the tasks of the blocks. */
export interface Sweep {
  problem: Problem;
  runner: Runner;
  summarise(block: Region): Promise<Summarised>;
  finish(block: Region, state?: BlockState, context?: Parcel): Promise<void>;
  shelf?: Shelf;
  /** Called with the arena that a merge is about to need, so that it can refuse by throwing. */
  onMerge?: (bytes: number) => void;
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
}

/** A region on its way up, with all that the way down needs. */
interface Solved extends Summarised {
  tree: RegionTree;
  halves?: Solved[];
}

/** The first pass's rough share of the time. */
const FIRST_PASS = 0.5;

function withoutHalves({ core, box, interior }: Region): Region {
  return { core, box, interior };
}

/** Resolves when every block is finished. It rejects only once no task is running, so the caller can clean up. */
export async function sweep(whole: RegionTree, job: Sweep): Promise<void> {
  const { problem, runner, shelf, signal } = job;
  const failures: unknown[] = [];
  const waiting: (() => void)[] = [];
  // One block more than there are threads, so that a thread never waits for its next one to be prepared.
  let freeLanes = runner.threads + 1;
  let work = 0;

  async function both<Result>(tasks: Promise<Result>[]): Promise<Result[]> {
    await Promise.all(tasks.map((task) => task.catch((error: unknown) => failures.push(error))));
    if (failures.length > 0) throw failures[0];
    return Promise.all(tasks);
  }

  async function inLane<Result>(block: Region, share: number, task: () => Promise<Result>): Promise<Result> {
    if (freeLanes > 0) freeLanes--;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      if (failures.length > 0) throw failures[0];
      signal?.throwIfAborted();
      const result = await task();
      work += share * pixelCount(block.core);
      job.onProgress?.(work / pixelCount(whole.core));
      return result;
    } finally {
      const next = waiting.shift();
      if (next) next();
      else freeLanes++;
    }
  }

  function mergeOf(tree: RegionTree, halves: Solved[], context?: Parcel): Merge {
    const regions = halves.map((half) => withoutHalves(half.tree));
    const summaries = halves.map((half) => forward(half.summary));
    const bytes = summaries.reduce((sum, { byteLength }) => sum + byteLength, context?.byteLength ?? 0);
    const arena = graphBytes(borderLength(regions[0]) + borderLength(regions[1]), bytes, problem);
    if (arena > MAX_ARENA)
      throw new InputError('the borders in this image are too long for a thread to merge; split the image');
    job.onMerge?.(arena);
    return { problem, region: withoutHalves(tree), halves: regions, summaries, context: forward(context), shelf };
  }

  async function up(tree: RegionTree): Promise<Solved> {
    if (!tree.halves) return { tree, ...(await inLane(tree, FIRST_PASS, () => job.summarise(tree))) };
    const halves = await both(tree.halves.map(up));
    const merged = await runner.run(mergeUp, mergeOf(tree, halves));
    return { tree, summary: merged.summary, halves: halves.map((half, i) => ({ ...half, summary: merged.halves[i] })) };
  }

  async function down({ tree, halves, state }: Omit<Solved, 'summary'>, context?: Parcel): Promise<void> {
    if (!halves)
      return inLane(tree, 1 - FIRST_PASS, () =>
        job.finish(tree, state && { ...state, bytes: handOver(state.bytes) }, forward(context)),
      );
    signal?.throwIfAborted();
    const contexts = await runner.run(mergeDown, mergeOf(tree, halves, context));
    await both(halves.map((half, i) => down(half, contexts[i])));
  }

  if (whole.halves) await down({ tree: whole, halves: await both(whole.halves.map(up)) });
  else await inLane(whole, 1, () => job.finish(whole));
}
