// A page has one thread and no disk, so every value stays in memory, and the browser sets the limit.
import type { Host } from './host.js';
import { inlineRunner, type Runner } from './task.js';

/** Between tasks the page gets a turn this often, to paint progress and to take a click on "stop". */
const TURN_MILLISECONDS = 50;

let lastTurn = 0;

const pageRunner: Runner = {
  ...inlineRunner,
  async run(task, input) {
    if (performance.now() - lastTurn > TURN_MILLISECONDS) {
      await new Promise((resolve) => setTimeout(resolve));
      lastTurn = performance.now();
    }
    return task.run(input);
  },
};

export const host: Host = {
  defaultMemory: () => Number.MAX_SAFE_INTEGER,
  defaultThreads: () => 1,
  idleMemory: () => 0,
  runner: async () => pageRunner,
  newScratch: () => '',
  removeScratch() {},
  absolute: (path) => path,
  checkInstalled() {},
  explain: (error) => error,
};
