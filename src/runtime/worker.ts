// The entry point of every worker thread: finds the tasks that a message names and runs them.

import { move, transferableSymbol, valueSymbol } from 'piscina';
import { type Failure, failureOf } from './failure.js';
import { collectGarbage } from './garbage.js';
import type { Task } from './task.js';
import { buffersToMove } from './transfer.js';

export interface Request {
  module: string;
  name: string;
  input: unknown;
  /** How often the pool's owner has collected its garbage. */
  collections: number;
}

export type Reply = { output: unknown } | { failure: Failure };

const modules = new Map<string, Record<string, Task<unknown, unknown>>>();

let collected: number | undefined;

async function answer({ module, name, input, collections }: Request): Promise<Reply> {
  if (collections > (collected ?? collections)) collectGarbage();
  collected = collections;
  try {
    const tasks = modules.get(module) ?? (await import(module));
    modules.set(module, tasks);
    return { output: await tasks[name].run(input) };
  } catch (error) {
    return { failure: failureOf(error) };
  }
}

export default async function serve(requests: Request[]): Promise<unknown> {
  const replies = await Promise.all(requests.map(answer));
  return move({ [transferableSymbol]: buffersToMove(replies), [valueSymbol]: replies } as never);
}
