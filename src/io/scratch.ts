import { randomUUID } from 'node:crypto';
import { closeSync, ftruncateSync, mkdirSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../core/errors.js';
import { writeAt } from './write/file.js';

/** A stretch of a file on this machine. */
export interface FileSpan {
  file: string;
  start: number;
  length: number;
}

const LONGEST_READ = 2 ** 30;

function withDescriptor<Outcome>(file: string, flags: string, use: (descriptor: number) => Outcome): Outcome {
  const descriptor = openSync(file, flags);
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** A file of zeros, which goes when its folder does. */
export function createScratchFile(folder: string, length: number): FileSpan {
  mkdirSync(folder, { recursive: true });
  const file = join(folder, randomUUID());
  withDescriptor(file, 'wx', (descriptor) => ftruncateSync(descriptor, length));
  return { file, start: 0, length };
}

export function readSpan({ file, start, length }: FileSpan): Uint8Array {
  const bytes = new Uint8Array(length);
  withDescriptor(file, 'r', (descriptor) => {
    for (let done = 0; done < length; ) {
      const got = readSync(descriptor, bytes, done, Math.min(length - done, LONGEST_READ), start + done);
      if (got === 0) throw new InputError(`${file} has been cut short; make it again`);
      done += got;
    }
  });
  return bytes;
}

export function writeSpan({ file, start }: FileSpan, parts: Iterable<[offset: number, bytes: Uint8Array]>): void {
  withDescriptor(file, 'r+', (descriptor) => {
    for (const [offset, bytes] of parts) writeAt(descriptor, bytes, start + offset);
  });
}
