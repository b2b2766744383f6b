// The entry point of every worker thread: finds the tasks that a message names and runs them.

import { move, transferableSymbol, valueSymbol } from 'piscina';
import { type Failure, failureOf } from './failure.js';
import type { Task } from './task.js';
import { buffersToMove } from './transfer.js';

export interface Request {
  module: string;
  name: string;
  input: unknown;
}

export type Reply = { output: unknown } | { failure: Failure };

const modules = new Map<string, Record<string, Task<unknown, unknown>>>();

async function answer({ module, name, input }: Request): Promise<Reply> {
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
