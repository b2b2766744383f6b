// What a result records of its source, and the one test of whether the source has changed since.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Source } from './source.js';

export interface SourceRecord {
  /** Absolute. */
  path: string;
  format: string;
  bytes: number;
  modified: string;
}

export function recordSource({ path, format }: Source): SourceRecord {
  const { size, mtime } = statSync(path);
  return { path: resolve(path), format, bytes: size, modified: mtime.toISOString() };
}

export async function stateOfSource({ path, bytes, modified }: SourceRecord): Promise<'same' | 'changed' | 'gone'> {
  let now: ReturnType<typeof statSync>;
  try {
    now = statSync(path);
  } catch {
    return 'gone';
  }
  return now.isFile() && (now.size !== bytes || now.mtime.toISOString() !== modified) ? 'changed' : 'same';
}
