// Each run builds its results in a hidden folder of its own in the output folder. Runs share nothing but renames, so
// they need no lock to be safe, and a dead one holds nobody up.

import { readdirSync, renameSync, rmdirSync, statSync, utimes } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, unwritable } from './faults.js';
import { isAlive, type Owner, thisProcess } from './owner.js';
import { makeFolder } from './paths.js';
import { finishReplacements } from './publish.js';
import { markSuspects } from './suspects.js';

export const WORKSPACES = '.ultrashed';
const NAME = /^run-(\d+)-([0-9a-f]+)-(\d+)-(\d+)-([0-9a-f]+)-\d+$/;

const HEARTBEAT_MS = 10_000;
/** A run that has been silent this long is suspended, and is not waited for. */
const SUSPENDED_MS = 30_000;
/** Only silence tells that a run on another machine is dead; this allows for cached attributes and for clock skew. */
const ABANDONED_MS = 600_000;

export interface Workspace {
  output: string;
  folder: string;
  /** A path in the workspace that nothing has yet. */
  newPath(): string;
  /** Waits for earlier runs of the same job on this machine, whose work this one would only repeat. */
  waitForTurn(onWait: (pid: number) => void, signal: AbortSignal): Promise<void>;
}

interface Neighbour extends Owner {
  name: string;
  job: string;
  silentMs: number;
}

let serial = 0;

function neighboursIn(parent: string): Neighbour[] {
  return readdirSync(parent).flatMap((name) => {
    const [, , machine, pid, birth, job] = NAME.exec(name) ?? [];
    const touched = machine ? statSync(join(parent, name), { throwIfNoEntry: false }) : undefined;
    return touched ? [{ name, machine, pid: Number(pid), birth, job, silentMs: Date.now() - touched.mtimeMs }] : [];
  });
}

async function discard(folder: string, output: string): Promise<void> {
  await finishReplacements(folder, output);
  await rm(folder, { recursive: true, force: true, maxRetries: 5 });
}

function create(folder: string, output: string, attempts = 5): void {
  try {
    makeFolder(folder);
  } catch (error) {
    // A run that ends removes the empty parent, perhaps between our making it and our using it.
    if (codeOf(error) !== 'ENOENT' || attempts === 0) throw unwritable(output, error);
    create(folder, output, attempts - 1);
  }
}

/**
 * Makes the output folder, clears away the workspaces of dead runs, and gives `work` a new one for as long as it lasts.
 * `job` is a hexadecimal digest.
 */
export async function inWorkspace<Outcome>(
  output: string,
  job: string,
  work: (workspace: Workspace) => Promise<Outcome>,
): Promise<Outcome> {
  const me = thisProcess();
  const parent = join(output, WORKSPACES);
  const newName = (): string => `run-${Date.now()}-${me.machine}-${me.pid}-${me.birth}-${job}-${serial++}`;
  const name = newName();
  const folder = join(parent, name);
  create(folder, output);
  const heartbeat = setInterval(() => utimes(folder, new Date(), new Date(), () => {}), HEARTBEAT_MS).unref();

  async function sweep(): Promise<void> {
    for (const other of neighboursIn(parent)) {
      if (other.machine === me.machine ? isAlive(other) : other.silentMs < ABANDONED_MS) continue;
      try {
        // Taken over whole, so that an owner who wakes after all cannot publish a half-removed result.
        const adopted = join(parent, newName());
        renameSync(join(parent, other.name), adopted);
        markSuspects(adopted);
        await discard(adopted, output);
      } catch {
        // Another run got there first, or it is another user's: it costs only space.
      }
    }
  }

  const workspace: Workspace = {
    output,
    folder,
    newPath: () => join(folder, `${serial++}`),
    async waitForTurn(onWait, signal) {
      const isAhead = (other: Neighbour): boolean =>
        other.name < name &&
        other.job === job &&
        other.machine === me.machine &&
        other.silentMs < SUSPENDED_MS &&
        isAlive(other);
      const ahead = neighboursIn(parent).find(isAhead);
      if (!ahead) return;
      onWait(ahead.pid);
      while (!signal.aborted && neighboursIn(parent).some(isAhead)) await sleep(200);
      await sweep();
    },
  };
  try {
    await sweep();
    return await work(workspace);
  } finally {
    clearInterval(heartbeat);
    // Where this fails, other runs are still at work, or the next one will finish the job.
    await discard(folder, output)
      .then(() => rmdirSync(parent))
      .catch(() => {});
  }
}
