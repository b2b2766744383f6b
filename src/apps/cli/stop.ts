import { setMaxListeners } from 'node:events';
import { constants } from 'node:os';
import { supervised } from './supervisor.js';

/** The longest that cleaning up may take; a decoder inside a library cannot be interrupted. */
const DEADLINE_MS = 4000;

/**
 * Aborts at Ctrl-C or SIGTERM, with the exit status that a shell would report as the reason. A second signal, or the
 * deadline, ends the process at once.
 */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const names = ['SIGINT', 'SIGTERM'] as const;
  function stopListening(): void {
    for (const name of names) process.off(name, stop);
  }
  function stop(name: (typeof names)[number]): void {
    // Under a supervisor one Ctrl-C arrives twice, and it is the supervisor that acts on a second one.
    if (!supervised) stopListening();
    setTimeout(() => {
      stopListening();
      process.kill(process.pid, name);
    }, DEADLINE_MS).unref();
    controller.abort(128 + constants.signals[name]);
  }
  for (const name of names) process.on(name, stop);
  return controller.signal;
}
