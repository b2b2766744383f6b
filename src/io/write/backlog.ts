import { randomUUID } from 'node:crypto';
import { closeSync, mkdirSync, openSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { WorkContext } from '../../runtime/context.js';
import { release } from '../../runtime/transfer.js';
import { writeAt } from './file.js';

/** The bytes themselves, or their place in the scratch file. */
export type Held = Uint8Array | { position: number; length: number };

/** Bytes that came before their turn: in memory while they fit, then in a scratch file. */
interface Backlog {
  /** Takes over the buffer. */
  put(bytes: Uint8Array): Held;
  /** Gives them back, once, in a buffer of their own. */
  take(held: Held): Uint8Array;
  close(): void;
}

export function createBacklog({ memory, scratch }: WorkContext): Backlog {
  const spill = { path: '', file: -1, end: 0, count: 0 };
  let inMemory = 0;
  return {
    put(bytes) {
      const { length } = bytes;
      if (length === 0 || inMemory + length <= memory) {
        inMemory += length;
        return bytes;
      }
      if (spill.file < 0) {
        mkdirSync(scratch, { recursive: true });
        spill.path = join(scratch, `tiles-${randomUUID()}`);
        spill.file = openSync(spill.path, 'wx+');
      }
      const position = spill.count++ === 0 ? 0 : spill.end;
      writeAt(spill.file, bytes, position);
      spill.end = position + length;
      release(bytes);
      return { position, length };
    },
    take(held) {
      if (held instanceof Uint8Array) {
        inMemory -= held.length;
        return held;
      }
      const bytes = Buffer.allocUnsafeSlow(held.length);
      if (readSync(spill.file, bytes, 0, held.length, held.position) < held.length)
        throw new Error(`${spill.path} was cut short`);
      spill.count--;
      return bytes;
    },
    close() {
      if (spill.file < 0) return;
      closeSync(spill.file);
      spill.file = -1;
      rmSync(spill.path, { force: true });
    },
  };
}
