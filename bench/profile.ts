// Where one thread's time goes, by sampling, and how much of the work no number of threads can share.

import type { Profiler } from 'node:inspector';
import { Session } from 'node:inspector/promises';
import { pixelCount } from '../src/core/raster/box.js';
import { allocateShared, sampleTypeOf } from '../src/core/raster/samples.js';
import type { Window } from '../src/core/raster/window.js';
import { Block } from '../src/engine/block.js';
import type { Part } from '../src/engine/border-graph.js';
import { solveInMemory } from '../src/engine/in-memory.js';
import { merge } from '../src/engine/merge.js';
import type { Problem } from '../src/engine/patches.js';
import { layOut, type Place } from '../src/engine/team.js';
import { inlineRunner } from '../src/runtime/task.js';

/** A sample belongs to the innermost function on its stack that one of these matches. */
const STAGES: [stage: string, pattern: RegExp][] = [
  ['gradient', /engine\/gradient\//],
  ['basins', /engine\/(weights|basins)\//],
  ['Kruskal', /engine\/kruskal\/(sortCrossings|spanningForest)/],
  ['α-tree', /engine\/alpha-tree\/growTree/],
  ['ranges', /engine\/ranges\/measure/],
  ['leaf order', /engine\/dendrogram\/(write|order)/],
  ['borders', /engine\/(report|vertices|timeline|project|border-tree\/build|block\/addTiles)/],
  ['queries', /engine\/(queries\/|origins\/|block\/answerTiles)/],
  ['copies', /^(forEachRun|copySamples|touchPages|saveState|restoreState)$/],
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

/** In this thread a team has no calling thread beside it, so it needs pixels that it can see. */
function shared(image: Window): Window {
  const data = allocateShared(sampleTypeOf(image.data), image.data.length);
  const mask = image.mask && allocateShared('u8', image.mask.length);
  data.set(image.data);
  mask?.set(image.mask ?? []);
  return { ...image, data, mask };
}

/** Nanoseconds a pixel, for the work of `threads` done in this thread. The copies include the new maps' page faults. */
export async function profile(image: Window, problem: Problem, threads: number): Promise<Record<string, number>> {
  const pixels = shared(image);
  const solve = (): Promise<unknown> => solveInMemory(pixels, { problem, runner: { ...inlineRunner, threads } });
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

/** The seconds from the end of the first pass until every block has its surroundings, with a thread for each merge. */
export function mergeChain(pixels: Window, problem: Problem, threads: number): number {
  type Timed = Part & { ready: number };
  const summaries = new Map<Place, Timed>();
  const merged = ({ patch }: Place, parts: Timed[]): Timed => {
    const start = performance.now();
    const events = merge({ problem, patch, parts });
    const seconds = (performance.now() - start) / 1000;
    return { patch, events, ready: Math.max(...parts.map(({ ready }) => ready)) + seconds };
  };
  const { blocks } = layOut(problem, threads);
  for (const block of blocks) {
    const { summary } = new Block(problem, block.patch).summarise({ pixels }, false);
    summaries.set(block, { patch: block.patch, events: summary, ready: 0 });
    for (let place = block; place.parent?.parent && summaries.has(place.sibling as Place); place = place.parent)
      summaries.set(
        place.parent,
        merged(
          place.parent,
          [place, place.sibling].map((half) => summaries.get(half as Place) as Timed),
        ),
      );
  }
  const contexts = new Map<Place, Timed[]>();
  const surroundingsOf = ({ parent, sibling }: Place): Timed[] => {
    if (!parent || !sibling) return [];
    if (!contexts.has(parent))
      contexts.set(parent, parent.parent?.parent ? [merged(parent, surroundingsOf(parent))] : surroundingsOf(parent));
    return [...(contexts.get(parent) as Timed[]), summaries.get(sibling) as Timed];
  };
  return Math.max(0, ...blocks.flatMap(surroundingsOf).map(({ ready }) => ready));
}
