// Writes are synchronous: they end in the page cache, and for small files a trip to libuv's threads costs more.
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, renameSync, rmSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { whenFreeSync } from '../busy.js';

/** A file that takes its name, and replaces any other of that name, only once it is whole. */
interface Draft {
  /** Where it is until then. */
  path: string;
  size: number;
  append(bytes: Uint8Array): void;
  overwrite(bytes: Uint8Array, position: number): void;
  commit(): void;
  /** Does nothing after `commit`. */
  discard(): void;
}

const LARGEST_WRITE = 2 ** 30;

export function writeAt(file: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length; )
    done += writeSync(file, bytes.subarray(done, done + LARGEST_WRITE), 0, undefined, position + done);
}

/** Where a file or folder is until it is whole. */
export function draftPath(finalPath: string): string {
  return join(dirname(finalPath), `.ultrashed-${randomUUID()}.part`);
}

/** Runs an action on a draft. Its errors name the file as the user knows it. */
export function writing<Value>(finalPath: string, action: () => Value): Value {
  try {
    return action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = /^\w+: ([^,]+)/.exec(message)?.[1] ?? message;
    throw Object.assign(new Error(`cannot write ${finalPath}: ${cause}`), { code });
  }
}

export function createDraft(finalPath: string): Draft {
  const path = draftPath(finalPath);
  const named = <Value>(action: () => Value): Value => writing(finalPath, action);
  let file: number | undefined = named(() => openSync(path, 'wx'));
  let committed = false;
  const close = (): void => {
    const open = file;
    file = undefined;
    if (open !== undefined) closeSync(open);
  };
  const draft: Draft = {
    path,
    size: 0,
    append(bytes) {
      draft.overwrite(bytes, draft.size);
      draft.size += bytes.length;
    },
    overwrite: (bytes, position) => named(() => writeAt(file as number, bytes, position)),
    commit: () =>
      named(() => {
        close();
        whenFreeSync(() => renameSync(path, finalPath));
        committed = true;
      }),
    discard() {
      if (!committed) rmSync(path, { force: true });
      close();
    },
  };
  return draft;
}

/** Writes a file from its parts: all of it, or nothing. */
export function writeParts(path: string, parts: Iterable<Uint8Array>): void {
  const draft = createDraft(path);
  try {
    for (const part of parts) draft.append(part);
    draft.commit();
  } catch (error) {
    draft.discard();
    throw error;
  }
}
