// How the commands that work on a result follow their work: warnings, and a stop that leaves no partial file.
import { constants } from 'node:os';
import { dirname } from 'node:path';
import type { Working } from '../../api/work.js';
import { readSection } from '../../batch/job/job.js';
import { MACHINE } from '../../batch/job/settings.js';
import { commandLine, givenOf } from './flags.js';
import { printError } from './print.js';

export const LIMITS = { threads: MACHINE.threads, memory: MACHINE.memory };

/**
 * Runs `work` with scratch files beside `output`, since the system's temporary folder may lie in memory. An interrupt
 * stops it at the next step; a second one ends the process.
 */
export async function working<Outcome>(
  flags: Record<string, unknown>,
  output: string | undefined,
  work: (options: Working) => Promise<Outcome>,
): Promise<Outcome> {
  const limits = readSection(LIMITS, givenOf(flags, LIMITS), ['options'], commandLine());
  const interrupt = new AbortController();
  const stop = (signal: NodeJS.Signals): void => {
    printError('ultrashed: stopping after this step; interrupt again to stop at once');
    interrupt.abort(signal);
  };
  process.once('SIGINT', stop).once('SIGTERM', stop);
  const onWarning = (message: string): void => printError(`ultrashed: warning: ${message}`);
  try {
    return await work({ ...limits, scratch: output && dirname(output), signal: interrupt.signal, onWarning });
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    if (interrupt.signal.aborted) process.exit(128 + constants.signals[interrupt.signal.reason as NodeJS.Signals]);
  }
}
