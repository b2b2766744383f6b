// Windows, and its shares on other systems, refuse to rename or remove what a virus scanner, an indexer or a viewer
// has open. Most of them let go within moments.
import { setTimeout as sleep } from 'node:timers/promises';

const FIRST_PAUSE_MS = 10;

export const isBusy = (error: unknown): boolean =>
  ['EBUSY', 'EPERM', 'EACCES'].includes((error as NodeJS.ErrnoException).code ?? '');

/** The pause before the next try, or the error itself if waiting will not help. */
function pauseAfter(error: unknown, tries: number): number {
  // The pauses double, and add up to 10 s on Windows. Elsewhere the refusal is more likely meant, and gets 1.3 s.
  const mostTries = process.platform === 'win32' ? 10 : 7;
  if (tries === mostTries || !isBusy(error)) throw error;
  return FIRST_PAUSE_MS * 2 ** tries;
}

/** Repeats an action on files for as long as another program may be holding them. */
export async function whenFree<Outcome>(action: () => Outcome | Promise<Outcome>): Promise<Outcome> {
  for (let tries = 0; ; tries++) {
    try {
      return await action();
    } catch (error) {
      await sleep(pauseAfter(error, tries));
    }
  }
}

/** The same for code that cannot await. It blocks its thread during the pauses. */
export function whenFreeSync<Outcome>(action: () => Outcome): Outcome {
  for (let tries = 0; ; tries++) {
    try {
      return action();
    } catch (error) {
      const pause = pauseAfter(error, tries);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
}
