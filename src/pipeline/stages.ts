// Runs stages in turn, on one budget of memory and one measure of progress.
import type { WorkContext } from '../runtime/context.js';
import { inTurn, type Need, shareOf } from './need.js';

/** A step of a plan, as plain data. */
export interface Stage {
  name: string;
  need: Need;
  /** Its rough time for a pixel, where computing W¹ and W² takes 1. */
  cost: number;
}

export type RunStage<Context> = <Value>(name: string, work: (context: Context) => Promise<Value>) => Promise<Value>;

export function needOf(stages: Stage[]): Need {
  return inTurn(stages.map(({ need }) => need));
}

/** Gives the function that runs each of the stages, by name. Their seconds go into `timings`, by their first words. */
export function inStages<Context extends WorkContext>(
  stages: Stage[],
  context: Context,
  timings: Record<string, number> = {},
): RunStage<Context> {
  const all = needOf(stages);
  const total = stages.reduce((sum, { cost }) => sum + cost, 0);
  let done = 0;
  let reported = 0;
  function report(cost: number): void {
    if (cost > reported) context.onProgress?.(Math.min(1, cost / total));
    reported = Math.max(reported, cost);
  }
  return async (name, work) => {
    const { need, cost } = stages.find((stage) => stage.name === name) as Stage;
    context.signal?.throwIfAborted();
    const start = performance.now();
    const value = await work({ ...shareOf(need, all, context), onProgress: (part) => report(done + part * cost) });
    const [step] = name.split(' ');
    timings[step] = Math.round(1000 * (timings[step] ?? 0) + performance.now() - start) / 1000;
    done += cost;
    report(done);
    return value;
  };
}
