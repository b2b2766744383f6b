// The entry point of every worker thread: finds the task that a message names and runs it.
import { move, transferableSymbol, valueSymbol } from 'piscina';
import type { Task } from './task.js';
import { buffersToMove } from './transfer.js';

export interface Request {
  module: string;
  name: string;
  input: unknown;
}

/** An error travels as plain fields, because cloning drops its class and its code. */
export type Reply =
  { output: unknown } | { failure: Pick<NodeJS.ErrnoException, 'name' | 'message' | 'stack' | 'code'> };

const modules = new Map<string, Record<string, Task<unknown, unknown>>>();

export default async function serve({ module, name, input }: Request): Promise<unknown> {
  try {
    const tasks = modules.get(module) ?? (await import(module));
    modules.set(module, tasks);
    const reply: Reply = { output: await tasks[name].run(input) };
    const moved = buffersToMove(reply);
    return move({ [transferableSymbol]: moved, [valueSymbol]: reply } as never);
  } catch (error) {
    const { name, message, stack, code } = (
      error instanceof Error ? error : Error(String(error))
    ) as NodeJS.ErrnoException;
    return { failure: { name, message, stack, code } } satisfies Reply;
  }
}
