// Any task may run in the calling thread, and use kernels there.
import './kernels.js';
import {
  allocate,
  allocateUntouched,
  bytesPerSample,
  type SamplesOf,
  type SampleType,
} from '../core/raster/samples.js';
import { reportSharedBytes } from './garbage.js';

/** A function that a worker thread can find again: it must be exported from `module` under `name`. */
export interface Task<Input, Output> {
  module: string;
  name: string;
  run(input: Input): Output | Promise<Output>;
}

export interface Manner {
  /** A grouped task may share its thread with others, which run whenever it awaits. */
  grouped?: boolean;
}

/** Where tasks run: on a pool's threads, or in the calling thread. */
export interface Runner {
  threads: number;
  /** Set when tasks run in the calling thread, so that nothing has to be shared or moved. */
  inline?: boolean;
  run<Input, Output>(task: Task<Input, Output>, input: Input, manner?: Manner): Promise<Output>;
}

/** `export const encode = defineTask(import.meta.url, 'encode', (input: In): Out => …)`. Both must be plain data. */
export function defineTask<Input, Output>(
  module: string,
  name: string,
  run: (input: Input) => Output | Promise<Output>,
): Task<Input, Output> {
  return { module, name, run };
}

/** For work that is already on a worker thread. */
export const inlineRunner: Runner = { threads: 1, inline: true, run: async (task, input) => task.run(input) };

/** Zeros that every task of this runner can read and write. */
export function allocateFor<Type extends SampleType>(runner: Runner, type: Type, length: number): SamplesOf<Type> {
  if (runner.inline) return allocate(type, length);
  reportSharedBytes(length * bytesPerSample(type));
  return allocateUntouched(type, length);
}

/**
 * Runs `work` on each item, at most `limit` at a time. After a failure it starts no more, and rejects only once the
 * rest have ended, so that the caller can safely remove the files they write.
 */
export async function forEachLimited<Item>(
  items: Iterable<Item>,
  limit: number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const queue = items[Symbol.iterator]();
  const failures: unknown[] = [];
  const lane = async (): Promise<void> => {
    try {
      for (let next = queue.next(); !next.done && failures.length === 0; next = queue.next()) await work(next.value);
    } catch (error) {
      failures.push(error);
    }
  };
  await Promise.all(Array.from({ length: limit }, lane));
  if (failures.length > 0) throw failures[0];
}

export type InLane = <Result>(work: () => Promise<Result>) => Promise<Result>;

/** Gives a function that runs at most `count` pieces of work at a time, in the order in which they come. */
export function createLanes(count: number): InLane {
  const waiting: (() => void)[] = [];
  let free = count;
  return async (work) => {
    if (free > 0) free--;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else free++;
    }
  };
}
