// What `cut` and `render` do around their work: threads, memory, a scratch folder, and care for existing files.

import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { availableParallelism, constants } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { UsageError } from '../../core/errors.js';
import type { Result } from '../../io/result/open.js';
import type { WorkContext } from '../../runtime/context.js';
import { defaultMemory, formatBytes, idleMemory, MIB, parseBytes } from '../../runtime/memory.js';
import { createPool } from '../../runtime/pool.js';
import { printError } from './print.js';

export interface Machine {
  threads?: number;
  memory?: string;
}

/** The threads to start, and the bytes that are left to work in. */
export interface Share {
  threads: number;
  memory: number;
}

const MOST_THREADS = 1024;
const LEAST_WORKING_BYTES = 16 * MIB;

/** By default a thread per core, but no more than leave `needed` bytes, or half of the memory, to work in. */
export function shareMachine(machine: Machine, needed: number): Share {
  const total = machine.memory === undefined ? defaultMemory() : parseBytes(machine.memory);
  let threads = machine.threads ?? availableParallelism();
  if (!(Number.isInteger(threads) && threads >= 1 && (machine.threads === undefined || threads <= MOST_THREADS)))
    throw new UsageError(`--threads must be a whole number from 1 to ${MOST_THREADS}, but is ${threads}`);
  if (machine.threads === undefined)
    while (threads > 1 && total - idleMemory(threads) < Math.max(needed, total / 2)) threads--;
  const least = idleMemory(threads) + LEAST_WORKING_BYTES;
  if (total < least)
    throw new UsageError(
      `--memory must be at least ${formatBytes(least)}${threads > 1 ? ` for ${threads} threads` : ''}, but is ${formatBytes(total)}`,
    );
  return { threads, memory: total - idleMemory(threads) };
}

/** The same for every name of one file. */
function identity(path: string): string {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats?.ino ? `${stats.dev}:${stats.ino}` : resolve(path);
}

/** Refuses a path that no file can take. */
function checkPlace(path: string): void {
  let nearest = path;
  while (!existsSync(nearest) && dirname(nearest) !== nearest) nearest = dirname(nearest);
  const isFolder = statSync(nearest).isDirectory();
  if (nearest === path && isFolder) throw new UsageError(`${path} is a folder; name a file to write`);
  if (nearest !== path && !isFolder) throw new UsageError(`cannot write ${path}: ${nearest} is a file, not a folder`);
}

/** Refuses an output that would replace an input, a map of the result, or another output. */
export function checkDestinations(outputs: string[], { folder, meta }: Result, inputs: (string | undefined)[]): void {
  const maps = Object.values(meta.maps).map(({ file }) => join(folder, file));
  const read = [join(folder, 'meta.json'), ...maps, meta.source.path, meta.options.weights, ...inputs];
  const kept = new Set(read.filter((path) => path !== undefined).map(identity));
  const written = new Set<string>();
  for (const path of outputs) {
    checkPlace(path);
    const file = identity(path);
    if (kept.has(file)) throw new UsageError(`${path} is an input or a part of the result; write to another file`);
    if (written.has(file)) throw new UsageError(`${path} is named for two outputs; give each a file of its own`);
    written.add(file);
  }
}

/**
 * Runs `work` on a pool, with a scratch folder beside the outputs, and gives its outcome with the warnings that it
 * printed. An interrupt stops it at the next step, so that no partial file stays; a second one ends the process.
 */
export async function withWorkers<Outcome>(
  outputs: string[],
  { threads, memory }: Share,
  work: (context: WorkContext) => Promise<Outcome>,
): Promise<{ outcome: Outcome; warnings: string[] }> {
  for (const path of outputs) mkdirSync(dirname(path), { recursive: true });
  const scratch = join(dirname(outputs[0]), `.ultrashed-${randomUUID()}`);
  const warnings: string[] = [];
  const onWarning = (message: string): void => {
    warnings.push(message);
    printError(`ultrashed: warning: ${message}`);
  };
  const interrupt = new AbortController();
  const stop = (signal: NodeJS.Signals): void => {
    printError('ultrashed: stopping after this step; interrupt again to stop at once');
    interrupt.abort(signal);
  };
  process.once('SIGINT', stop).once('SIGTERM', stop);
  const runner = createPool(threads);
  try {
    return { outcome: await work({ runner, memory, scratch, signal: interrupt.signal, onWarning }), warnings };
  } finally {
    await runner.close();
    rmSync(scratch, { recursive: true, force: true });
    process.off('SIGINT', stop).off('SIGTERM', stop);
    if (interrupt.signal.aborted) process.exit(128 + constants.signals[interrupt.signal.reason as NodeJS.Signals]);
  }
}
