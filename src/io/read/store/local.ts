import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { accessing, damaged, refuse } from '../refusals.js';
import { type ByteStore, copyOf, requireBytes, type Span } from './store.js';

const READ_AHEAD = { least: 2 ** 12, most: 2 ** 16 };
const LONGEST_READ = 2 ** 30;

/** A file on this machine. All of it is at hand, so it is its own span, and a parser may peek at any time. */
export class LocalFile implements ByteStore, Span {
  readonly size: number;
  readonly modified: number;
  readonly fetches = false;
  private readonly descriptor: number;
  private ahead = { start: 0, bytes: Buffer.alloc(0) };

  constructor(readonly path: string) {
    // Without the flag, opening a named pipe waits for ever.
    this.descriptor = accessing(path, () => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK));
    const stats = fstatSync(this.descriptor);
    this.size = stats.size;
    this.modified = stats.mtimeMs;
    if (!stats.isFile()) {
      this.close();
      refuse(path, 'it is not a regular file; name an image file');
    }
  }

  readInto(target: Uint8Array, start: number, at: number, length: number): void {
    requireBytes(this, start, length);
    for (let done = 0; done < length; ) {
      const got = readSync(this.descriptor, target, at + done, Math.min(length - done, LONGEST_READ), start + done);
      if (got === 0) damaged(this.path, 'it shrank while it was read');
      done += got;
    }
  }

  read(start: number, length: number): Buffer<ArrayBuffer> {
    requireBytes(this, start, length);
    return copyOf(this, start, length);
  }

  async span(start: number, length: number): Promise<Span> {
    requireBytes(this, start, length);
    return this;
  }

  async parse<Result>(parser: () => Result): Promise<Result> {
    return parser();
  }

  peek(start: number, length: number): Buffer {
    const { start: first, bytes } = this.ahead;
    if (start < first || start + length > first + bytes.length) {
      // Headers that follow each other closely are read in ever longer stretches.
      const follows = start >= first && start < first + bytes.length + READ_AHEAD.least / 4;
      const ahead = Math.max(READ_AHEAD.least, follows ? Math.min(2 * bytes.length, READ_AHEAD.most) : 0);
      this.ahead = { start, bytes: this.read(start, Math.max(length, Math.min(ahead, this.size - start))) };
    }
    return this.ahead.bytes.subarray(start - this.ahead.start, start - this.ahead.start + length);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

export function withLocalFile<Result>(path: string, use: (file: LocalFile) => Result): Result {
  const file = new LocalFile(path);
  try {
    return use(file);
  } finally {
    file.close();
  }
}

/** A whole file of metadata. */
export function readSmallFile(path: string, mostBytes: number): Buffer {
  return withLocalFile(path, (file) => {
    if (file.size > mostBytes) refuse(path, `it has ${file.size} bytes, and the limit is ${mostBytes}; split it`);
    return file.read(0, file.size);
  });
}
