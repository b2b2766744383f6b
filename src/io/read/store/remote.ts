// A file on a server, read by ranges. Every answer is checked against the version that was first seen.
import { randomUUID } from 'node:crypto';
import { ZARR_METADATA } from '../names.js';
import { changedMeanwhile } from '../refusals.js';
import { fetchBytes, Unavailable } from './http.js';
import { type ByteStore, type Remote, requireBytes, type Span, spanOf } from './store.js';
import { shownUrl, urlBelow } from './url.js';

const BLOCK_BYTES = 2 ** 14;
const CACHED_BLOCKS = 128;

/** The headers that this thread read last, oldest first, so that each window need not fetch them again. */
const cache = new Map<string, Buffer>();

/** Stops a parser that wants these blocks. */
class NotFetched {
  constructor(
    readonly first: number,
    readonly last: number,
  ) {}
}

/** Finds out whether a URL is a file or a Zarr store, and which version of it the server has. */
export async function probeUrl(url: string): Promise<Remote> {
  const candidates = /\.zarr(\/|$)/i.test(shownUrl(url)) ? ZARR_METADATA : [undefined, ...ZARR_METADATA];
  let refusal: Unavailable | undefined;
  for (const metadata of candidates) {
    try {
      const address = metadata && URL.canParse(url) ? urlBelow(url, metadata) : url;
      const { size, version } = await fetchBytes(address, { start: 0, length: 1 });
      return { url, bytes: size, version, metadata };
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      refusal ??= new Unavailable(url, error.status);
    }
  }
  throw refusal;
}

export class RemoteFile implements ByteStore {
  readonly path: string;
  readonly size: number;
  readonly fetches = true;
  private readonly key: string;
  /** The blocks of the running parser, which the cache might drop before it has all that it needs. */
  private readonly pinned = new Map<number, Buffer>();

  constructor(private readonly remote: Remote) {
    this.path = shownUrl(remote.url);
    this.size = remote.bytes;
    // Without a version, nothing says that what an earlier reader cached still holds.
    this.key = `${remote.url} ${remote.bytes} ${remote.version || randomUUID()}`;
  }

  private async fetch(start: number, length: number): Promise<Buffer> {
    if (length === 0) return Buffer.alloc(0);
    const { bytes, size, version } = await fetchBytes(this.remote.url, { start, length });
    if (size !== this.size || version !== this.remote.version) changedMeanwhile(this.path);
    return bytes;
  }

  async span(start: number, length: number): Promise<Span> {
    requireBytes(this, start, length);
    return spanOf(await this.fetch(start, length), start);
  }

  async parse<Result>(parser: () => Result): Promise<Result> {
    try {
      for (;;) {
        try {
          return parser();
        } catch (error) {
          if (!(error instanceof NotFetched)) throw error;
          await this.fetchBlocks(error);
        }
      }
    } finally {
      this.pinned.clear();
    }
  }

  private async fetchBlocks({ first, last }: NotFetched): Promise<void> {
    const start = first * BLOCK_BYTES;
    const bytes = await this.fetch(start, Math.min((last + 1) * BLOCK_BYTES, this.size) - start);
    for (let index = first; index <= last; index++) {
      const at = (index - first) * BLOCK_BYTES;
      const block = Buffer.from(bytes.subarray(at, at + BLOCK_BYTES));
      this.pinned.set(index, block);
      cache.set(`${this.key} ${index}`, block);
      if (cache.size > CACHED_BLOCKS) cache.delete(cache.keys().next().value as string);
    }
  }

  peek(start: number, length: number): Buffer {
    requireBytes(this, start, length);
    if (length === 0) return Buffer.alloc(0);
    const [first, last] = [start, start + length - 1].map((at) => Math.floor(at / BLOCK_BYTES));
    const blocks: Buffer[] = [];
    for (let index = first; index <= last; index++) {
      const block = this.pinned.get(index) ?? cache.get(`${this.key} ${index}`);
      if (!block) throw new NotFetched(index, last);
      this.pinned.set(index, block);
      blocks.push(block);
    }
    const at = start - first * BLOCK_BYTES;
    return (blocks.length === 1 ? blocks[0] : Buffer.concat(blocks)).subarray(at, at + length);
  }

  close(): void {}
}
