// What Node offers a call of the library: threads, memory and room on disk. host.browser.ts stands in for it in a page.
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { explainAddressLimit } from './address-space.js';
import { builtFile } from './built.js';
import { defaultMemory, defaultThreads, idleMemory } from './memory.js';
import type { Runner } from './task.js';

export interface Host {
  defaultMemory(): number;
  defaultThreads(memory: number): number;
  /** What the process and so many idle threads take. */
  idleMemory(threads: number): number;
  /** Threads that stay warm between calls, end when left idle, and never keep a script from exiting. */
  runner(threads: number): Promise<Runner>;
  /** The path of a folder that does not exist yet. It goes when the process does, at the latest. */
  newScratch(parent?: string): string;
  removeScratch(folder: string): void;
  absolute(path: string): string;
  /** Throws if the package cannot find its own files, as in a bundle. */
  checkInstalled(): void;
  /** The error, or one that names a limit of the system as its cause. */
  explain(error: unknown): unknown;
}

const pools = new Map<number, Promise<Runner>>();
const scratches = new Set<string>();

function removeAll(): void {
  for (const folder of scratches) host.removeScratch(folder);
}

export const host: Host = {
  defaultMemory,
  defaultThreads,
  idleMemory,
  absolute: resolve,
  checkInstalled: () => void builtFile('.'),
  explain: explainAddressLimit,
  runner(threads) {
    host.checkInstalled();
    const pool = pools.get(threads) ?? import('./pool.js').then(({ createPool }) => createPool(threads));
    pools.set(threads, pool);
    return pool;
  },
  newScratch(parent = tmpdir()) {
    if (scratches.size === 0) process.once('exit', removeAll);
    const folder = join(resolve(parent), `.ultrashed-${randomUUID()}`);
    scratches.add(folder);
    return folder;
  },
  removeScratch(folder) {
    scratches.delete(folder);
    if (scratches.size === 0) process.off('exit', removeAll);
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  },
};
