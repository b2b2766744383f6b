// When a worker dies, BullMQ counts a stall against every task that it held. If they always ran together again, one
// deadly image would take the healthy ones with it. So a worker holds nothing else while it runs a task that has stalled.

interface Turns {
  /** Whether a task has the worker to itself, or is waiting to. Any task that comes meanwhile must be handed back. */
  isTaken(): boolean;
  together<Outcome>(work: () => Promise<Outcome>): Promise<Outcome>;
  /** Starts `work` once the others have ended. */
  alone<Outcome>(work: () => Promise<Outcome>): Promise<Outcome>;
}

/** `onTaken` hears when the worker should stop fetching tasks, and when it may go on. */
export function createTurns(onTaken: (taken: boolean) => void): Turns {
  const running = new Set<Promise<unknown>>();
  let taken = false;
  return {
    isTaken: () => taken,
    together(work) {
      const outcome = work().finally(() => running.delete(outcome));
      running.add(outcome);
      return outcome;
    },
    async alone(work) {
      taken = true;
      onTaken(taken);
      try {
        await Promise.allSettled(running);
        return await work();
      } finally {
        taken = false;
        onTaken(taken);
      }
    },
  };
}
