// Where one thread's time goes, by sampling, and how much of the work no number of threads can share.

import type { Profiler } from 'node:inspector';
import { Session } from 'node:inspector/promises';
import { type Box, intersect, pixelCount } from '../src/core/raster/box.js';
import type { Window } from '../src/core/raster/window.js';
import type { Part } from '../src/engine/border-graph.js';
import { solveInMemory } from '../src/engine/in-memory.js';
import { mergeDown, mergeUp } from '../src/engine/merge.js';
import type { Problem } from '../src/engine/patches.js';
import { inlineRunner, type Runner } from '../src/runtime/task.js';

/** A sample belongs to the innermost function on its stack that one of these matches. */
const STAGES: [stage: string, pattern: RegExp][] = [
  ['gradient', /engine\/gradient\//],
  ['basins', /engine\/(weights|basins)\//],
  ['Kruskal', /engine\/kruskal\/(sortCrossings|spanningForest)/],
  ['α-tree', /engine\/alpha-tree\/growTree/],
  ['ranges', /engine\/ranges\/measure/],
  ['leaf order', /engine\/dendrogram\/(write|order)/],
  [
    'borders',
    /engine\/(report|vertices|faces|read-ahead|timeline|summary|context|border-tree\/\w+BorderTree|block\/addTiles)/,
  ],
  ['queries', /engine\/(queries\/|origins\/|block\/answerTiles)/],
  ['copies', /^(forEachRun|copySamples|saveState|restoreState|appendEvents|readEvents)$/],
];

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

/** Nanoseconds a pixel, for the work of `threads` done in this thread. The copies include the new maps' page faults. */
export async function profile(image: Window, problem: Problem, threads: number): Promise<Record<string, number>> {
  const solve = (): Promise<unknown> => solveInMemory(image, { problem, runner: { ...inlineRunner, threads } });
  await solve();
  await solve();
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.start');
  await solve();
  const seconds = secondsByStage((await session.post('Profiler.stop')).profile);
  session.disconnect();
  return Object.fromEntries([...seconds].map(([stage, time]) => [stage, (time * 1e9) / pixelCount(image.box)]));
}

/** The seconds of the longest chain of merges that wait for each other, up the tree of patches and down again. */
export async function mergeChain(image: Window, problem: Problem, threads: number): Promise<number> {
  const merges: { name: string; cores: Box[]; seconds: number }[] = [];
  const runner: Runner = {
    ...inlineRunner,
    threads,
    async run({ name, run }, input) {
      const start = performance.now();
      const output = run(input);
      const cores = (input as { parts?: Part[] }).parts?.map(({ patch }) => patch.core);
      if (cores) merges.push({ name, cores, seconds: (performance.now() - start) / 1000 });
      return output;
    },
  };
  await solveInMemory(image, { problem, runner });
  // The merges that cover one pixel wait for each other, and the chain down starts when all chains up have ended.
  const longest = (task: string): number => {
    const all = merges.filter(({ name }) => name === task);
    const over = ({ x, y, z }: Box): number =>
      all
        .filter(({ cores }) =>
          cores.some((core) => pixelCount(intersect(core, { x, y, z, width: 1, height: 1, depth: 1 })) > 0),
        )
        .reduce((sum, { seconds }) => sum + seconds, 0);
    return Math.max(0, ...all.map(({ cores }) => over(cores[0])));
  };
  return longest(mergeUp.name) + longest(mergeDown.name);
}
