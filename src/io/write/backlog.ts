import { randomUUID } from 'node:crypto';
import { closeSync, mkdirSync, openSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { WorkContext } from '../../runtime/context.js';
import { release } from '../../runtime/transfer.js';
import { writeAt } from './file.js';
import type { TileRow } from './target.js';

/** Rows of tiles that came before their turn: in memory while they fit, then in a scratch file. */
interface Backlog {
  /** The number of rows that wait. */
  size(): number;
  put(row: TileRow): void;
  /** Removes and returns the row that starts with this tile, if it has come. */
  take(first: number): TileRow | undefined;
  close(): void;
}

interface Spilled extends Omit<TileRow, 'bytes'> {
  position: number;
  length: number;
}

export function createBacklog({ memory, scratch }: WorkContext): Backlog {
  const rows = new Map<number, TileRow | Spilled>();
  const spill = { path: '', file: -1, end: 0, rows: 0 };
  let held = 0;

  function spillRow({ bytes, ...row }: TileRow): Spilled {
    if (spill.file < 0) {
      mkdirSync(scratch, { recursive: true });
      spill.path = join(scratch, `tiles-${randomUUID()}`);
      spill.file = openSync(spill.path, 'wx+');
    }
    const position = spill.rows++ === 0 ? 0 : spill.end;
    writeAt(spill.file, bytes, position);
    spill.end = position + bytes.length;
    release(bytes);
    return { ...row, position, length: spill.end - position };
  }

  function readBack({ position, length, ...row }: Spilled): TileRow {
    const bytes = Buffer.allocUnsafeSlow(length);
    if (readSync(spill.file, bytes, 0, length, position) < length) throw new Error(`${spill.path} was cut short`);
    spill.rows--;
    return { ...row, bytes };
  }

  return {
    size: () => rows.size,
    put(row) {
      if (rows.has(row.first)) throw new Error(`tile ${row.first} was added twice`);
      const fits = row.bytes.length === 0 || held + row.bytes.length <= memory;
      if (fits) held += row.bytes.length;
      rows.set(row.first, fits ? row : spillRow(row));
    },
    take(first) {
      const row = rows.get(first);
      if (!row) return undefined;
      rows.delete(first);
      if (!('bytes' in row)) return readBack(row);
      held -= row.bytes.length;
      return row;
    },
    close() {
      rows.clear();
      if (spill.file < 0) return;
      closeSync(spill.file);
      spill.file = -1;
      rmSync(spill.path, { force: true });
    },
  };
}
