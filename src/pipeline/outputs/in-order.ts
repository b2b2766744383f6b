import type { WorkContext } from '../../runtime/context.js';
import type { Task } from '../../runtime/task.js';
import { tasksAtOnce } from './blocks.js';

/** Runs a task on each input, several at a time, and passes on the outputs in order. None runs on after a failure. */
export async function runInOrder<Input, Output>(
  task: Task<Input, Output>,
  inputs: Iterable<Input>,
  take: (output: Output, input: Input) => void,
  context: WorkContext,
): Promise<void> {
  const running: [Input, Promise<Output>][] = [];
  const takeFirst = async (): Promise<void> => {
    const [input, output] = running[0];
    take(await output, input);
    running.shift();
  };
  try {
    for (const input of inputs) {
      context.signal?.throwIfAborted();
      const output = context.runner.run(task, input);
      // A failure is met when its turn comes.
      output.catch(() => {});
      if (running.push([input, output]) >= tasksAtOnce(context)) await takeFirst();
    }
    while (running.length > 0) await takeFirst();
  } finally {
    await Promise.allSettled(running.map(([, output]) => output));
  }
}
