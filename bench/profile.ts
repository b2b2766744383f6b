// Where one thread's time goes, by sampling, and how much of the work no number of threads can share.

import type { Profiler } from 'node:inspector';
import { Session } from 'node:inspector/promises';
import { solveInMemory } from '../src/engine/in-memory.js';
import type { Merge } from '../src/engine/merge.js';
import type { Problem } from '../src/engine/regions.js';
import type { Runner } from '../src/pool/task.js';
import { type Box, intersect, pixelCount } from '../src/raster/box.js';
import type { Window } from '../src/raster/window.js';

/** A sample belongs to the innermost function on its stack that one of these matches. */
const STAGES: [stage: string, pattern: RegExp][] = [
  ['gradient', /engine\/gradient\//],
  ['sort', /engine\/candidates\//],
  ['Kruskal', /engine\/(kruskal|flat-zones\/absorb)/],
  ['ranges', /engine\/ranges\//],
  ['leaf order', /engine\/dendrogram\//],
  ['borders', /engine\/(vertices|timeline|project|border-tree\/build|block\/addTiles)/],
  ['queries', /engine\/(queries\/|block\/answerTiles)/],
  ['copies', /^(forEachRun|copySamples|cropWindow|saveState|restoreState)$/],
];

interface Profile {
  /** Nanoseconds a pixel. The copies include the page faults of the new maps. */
  stages: Record<string, number>;
  /** The longest chain of merges, in seconds. */
  mergeChain: number;
}

function secondsByStage({ nodes, samples = [], timeDeltas = [] }: Profiler.Profile): Map<string, number> {
  const stageOf = new Map<number, string>();
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const visit = ({ id, callFrame, children = [] }: Profiler.ProfileNode, outer: string): void => {
    const stage = STAGES.find(([, pattern]) => pattern.test(callFrame.functionName))?.[0] ?? outer;
    stageOf.set(id, stage);
    for (const child of children) visit(byId.get(child) as Profiler.ProfileNode, stage);
  };
  visit(nodes[0], 'other');
  const seconds = new Map([...STAGES.map(([stage]) => stage), 'other'].map((stage) => [stage, 0]));
  for (const [i, id] of samples.entries()) {
    const stage = stageOf.get(id) as string;
    seconds.set(stage, (seconds.get(stage) as number) + timeDeltas[i] / 1e6);
  }
  return seconds;
}

/** Runs the tasks of a pool of `threads` in this thread. */
export async function profile(image: Window, problem: Problem, threads: number): Promise<Profile> {
  const merges: { core: Box; seconds: number }[] = [];
  const runner: Runner = {
    threads,
    async run(task, input) {
      const start = performance.now();
      const output = task.run(input);
      if (task.name.startsWith('merge'))
        merges.push({ core: (input as Merge).region.core, seconds: (performance.now() - start) / 1000 });
      return output;
    },
  };
  await solveInMemory(image, { problem, runner });
  merges.length = 0;
  await solveInMemory(image, { problem, runner });
  // Regions nest, so the merges that cover a region are the chain above it.
  const chainAbove = (core: Box): number =>
    merges.reduce(
      (sum, merge) => sum + (pixelCount(intersect(merge.core, core)) === pixelCount(core) ? merge.seconds : 0),
      0,
    );
  const mergeChain = Math.max(0, ...merges.map(({ core }) => chainAbove(core)));

  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.start');
  await solveInMemory(image, { problem, runner });
  const seconds = secondsByStage((await session.post('Profiler.stop')).profile);
  session.disconnect();
  return {
    stages: Object.fromEntries([...seconds].map(([stage, time]) => [stage, (time * 1e9) / pixelCount(image.box)])),
    mergeChain,
  };
}
