// After a power failure, a file that was never flushed can have its full size and hold zeros. Flushing takes longer
// than a small image does, and reading a large map again would slow every rerun. So each entry of a result gets
// whichever is cheap for it: a large one is flushed before the result is published, and a small one has a checksum.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { whenFree } from '../busy.js';

const MOST_CHECKED_BYTES = 2 ** 18;
const FLUSHES_AT_ONCE = 16;

/** What meta.json records of the other entries in its folder. */
interface Seal {
  /** The size of each in bytes. That of a folder, such as a Zarr array, is the sum over all the files below it. */
  files: Record<string, number>;
  /** The CRC-32 of each that was not flushed. */
  checksums?: Record<string, number>;
}

interface Entry {
  paths: string[];
  bytes: number;
  /** When the latest of its files was written. */
  modified: number;
}

function entryAt(path: string, entry: Entry = { paths: [], bytes: 0, modified: 0 }): Entry {
  const stats = statSync(path);
  if (stats.isDirectory()) for (const name of readdirSync(path).sort()) entryAt(join(path, name), entry);
  else {
    entry.paths.push(path);
    entry.bytes += stats.size;
    entry.modified = Math.max(entry.modified, stats.mtimeMs);
  }
  return entry;
}

const checksumOf = ({ paths }: Entry): number => paths.reduce((sum, path) => crc32(readFileSync(path), sum), 0);

/** Returns once the file's content is on the disk. */
export async function flush(path: string): Promise<void> {
  // Windows flushes only what is open for writing.
  const file = await whenFree(() => open(path, 'r+'));
  try {
    await file.datasync();
  } catch (error) {
    // Some network and user-space file systems have no such call.
    if (!['EINVAL', 'ENOTSUP', 'ENOSYS'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  } finally {
    await file.close();
  }
}

/** To be called when a result has all its files but meta.json. */
export async function sealFolder(folder: string): Promise<Seal> {
  const seal: Required<Seal> = { files: {}, checksums: {} };
  const large: string[][] = [];
  for (const name of readdirSync(folder).sort()) {
    const entry = entryAt(join(folder, name));
    seal.files[name] = entry.bytes;
    if (entry.bytes <= MOST_CHECKED_BYTES) seal.checksums[name] = checksumOf(entry);
    else large.push(entry.paths);
  }
  const paths = large.flat();
  for (let at = 0; at < paths.length; at += FLUSHES_AT_ONCE)
    await Promise.all(paths.slice(at, at + FLUSHES_AT_ONCE).map(flush));
  return seal;
}

/** Whether every entry is as it was when meta.json was written, at the time `sealed`. Throws if one is missing. */
export function isIntact(folder: string, { files, checksums = {} }: Seal, sealed: number): boolean {
  return Object.entries(files).every(([name, bytes]) => {
    const entry = entryAt(join(folder, name));
    if (entry.bytes !== bytes || entry.modified > sealed) return false;
    return !Object.hasOwn(checksums, name) || checksums[name] === checksumOf(entry);
  });
}
