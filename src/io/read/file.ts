import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { InputError } from '../../core/errors.js';

const READ_AHEAD = 4096;
const LONGEST_READ = 2 ** 30;

/** Failures that trying again will not cure. Others, such as a network disk that is away, pass through as they are. */
const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file; check the path',
  ENOTDIR: 'there is no such file; check the path',
  EACCES: 'it may not be read; check its permissions',
  ELOOP: 'it is a loop of symbolic links; point the link at a file',
  ENAMETOOLONG: 'the path is too long; check it',
};

export function refuse(path: string, cause: string): never {
  throw new InputError(`${path}: ${cause}`);
}

export function damaged(path: string, cause: string): never {
  refuse(path, `the file is truncated or damaged (${cause}); copy or export it again`);
}

/** Runs a call to the file system, and words its lasting failures. */
export function accessing<Result>(path: string, call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''];
    if (cause) refuse(path, cause);
    throw error;
  }
}

/** An open file in which reading past the end is an error. */
export class InputFile {
  readonly size: number;
  private readonly descriptor: number;
  private ahead = { start: 0, bytes: Buffer.alloc(0) };

  constructor(readonly path: string) {
    // Without the flag, opening a named pipe waits for ever.
    this.descriptor = accessing(path, () => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK));
    const stats = fstatSync(this.descriptor);
    this.size = stats.size;
    if (!stats.isFile()) {
      this.close();
      refuse(path, 'it is not a regular file; name an image file');
    }
  }

  require(start: number, length: number): void {
    if (start + length > this.size) damaged(this.path, `it has ${this.size} bytes, but needs ${start + length}`);
  }

  readInto(target: Uint8Array, start: number, at = 0, length = target.length): void {
    this.require(start, length);
    for (let done = 0; done < length; ) {
      const got = readSync(this.descriptor, target, at + done, Math.min(length - done, LONGEST_READ), start + done);
      if (got === 0) damaged(this.path, 'it shrank while it was read');
      done += got;
    }
  }

  read(start: number, length: number): Buffer<ArrayBuffer> {
    this.require(start, length);
    const bytes = Buffer.allocUnsafe(length);
    this.readInto(bytes, start);
    return bytes;
  }

  /** For the many small reads that headers take. The bytes are not the caller's to change. */
  peek(start: number, length: number): Buffer {
    if (start < this.ahead.start || start + length > this.ahead.start + this.ahead.bytes.length)
      this.ahead = { start, bytes: this.read(start, Math.max(length, Math.min(READ_AHEAD, this.size - start))) };
    return this.ahead.bytes.subarray(start - this.ahead.start, start - this.ahead.start + length);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

export async function withFile<Result>(
  path: string,
  use: (file: InputFile) => Result | Promise<Result>,
): Promise<Result> {
  const file = new InputFile(path);
  try {
    return await use(file);
  } finally {
    file.close();
  }
}
