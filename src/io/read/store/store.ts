// Where the bytes of one file come from. The readers of formats see only this, so a file may lie on a disk or a server.
import { damaged } from '../refusals.js';

/** Bytes that are at hand. Places count from the start of the file. */
export interface Span {
  readInto(target: Uint8Array, start: number, at: number, length: number): void;
}

/** A file on a server, as it was when it was first seen. */
export interface Remote {
  /** With its query and password, so it must reach no message and no result. */
  url: string;
  bytes: number;
  /** The server's ETag or time of modification; empty if it gives neither. */
  version: string;
  /** For a Zarr store: the file of metadata that `bytes` and `version` are of. */
  metadata?: string;
}

/** An open file in which reading past the end is an error. It serves one reader at a time. */
export interface ByteStore {
  /** What messages call it. */
  readonly path: string;
  readonly size: number;
  /** Whether a span is fetched whole into memory, at a cost for each one. */
  readonly fetches: boolean;
  span(start: number, length: number): Promise<Span>;
  /**
   * Runs a synchronous parser of headers, which reads by `peek`. When it wants bytes that have to be fetched, it is
   * stopped and run again once they are here, so running it twice must do no harm.
   */
  parse<Result>(parser: () => Result): Promise<Result>;
  /** For the many small reads of a parser. The bytes are not the caller's to change. */
  peek(start: number, length: number): Buffer;
  close(): void;
}

export function requireBytes({ path, size }: Pick<ByteStore, 'path' | 'size'>, start: number, length: number): void {
  if (start + length > size) damaged(path, `it has ${size} bytes, but needs ${start + length}`);
}

export function copyOf(span: Span, start: number, length: number): Buffer<ArrayBuffer> {
  const bytes = Buffer.allocUnsafe(length);
  span.readInto(bytes, start, 0, length);
  return bytes;
}

export async function readRange(store: ByteStore, start: number, length: number): Promise<Buffer<ArrayBuffer>> {
  return copyOf(await store.span(start, length), start, length);
}

/** Bytes in memory, the first of which has the place `first`. */
export function spanOf(bytes: Uint8Array, first = 0): Span {
  return {
    readInto: (target, start, at, length) => target.set(bytes.subarray(start - first, start - first + length), at),
  };
}

/** For a file that is wrapped in another. */
export function memoryStore(path: string, bytes: Buffer): ByteStore {
  const peek = (start: number, length: number): Buffer => {
    requireBytes({ path, size: bytes.length }, start, length);
    return bytes.subarray(start, start + length);
  };
  return {
    path,
    size: bytes.length,
    fetches: false,
    span: async (start, length) => spanOf(peek(start, length), start),
    parse: async (parser) => parser(),
    peek,
    close() {},
  };
}
