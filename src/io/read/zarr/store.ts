// The files of a Zarr store, in a folder or on a server, as zarrita asks for them.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { ZARR_METADATA } from '../names.js';
import { changedMeanwhile, damaged } from '../refusals.js';
import type { Range, Reply } from '../store/http.js';
import { withLocalFile } from '../store/local.js';
import type { Location } from '../store/open.js';
import { urlBelow } from '../store/url.js';

const LARGEST_METADATA = 2 ** 26;
/** The versions of this many files are remembered, so that one which is read twice is seen to change. */
const REMEMBERED = 4096;

type RangeQuery = { offset: number; length: number } | { suffixLength: number };

export class ZarrStore {
  /** More than a stored chunk, or the index of a shard, can take. */
  mostChunkBytes = LARGEST_METADATA;
  /** Of the Zarr format, once it is known. */
  version?: 2 | 3;
  private readonly seen = new Map<string, string>();

  constructor(readonly location: Location) {
    const { remote } = location;
    if (remote?.metadata) this.seen.set(remote.metadata, `${remote.bytes} ${remote.version}`);
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return this.read(key.replace(/^\/+/, ''));
  }

  async getRange(key: string, query: RangeQuery): Promise<Uint8Array | undefined> {
    const range = 'offset' in query ? { start: query.offset, length: query.length } : { length: query.suffixLength };
    const { path } = this.location;
    if (!(range.length > 0 && range.length <= Math.max(LARGEST_METADATA, this.mostChunkBytes)))
      damaged(path, `the index of shard ${key} is wrong`);
    const bytes = await this.read(key.replace(/^\/+/, ''), range);
    if (bytes && bytes.length < range.length) damaged(path, `shard ${key} ends early`);
    return bytes;
  }

  /** A file that is absent gives nothing, which for a chunk means that it is blank. */
  private async read(key: string, range?: Range): Promise<Uint8Array | undefined> {
    const { path, remote } = this.location;
    if (/(^|[/\\])\.\.([/\\]|$)|\p{Cc}/u.test(key)) damaged(path, 'it names a file outside itself');
    const isMetadata = ZARR_METADATA.some((name) => key.endsWith(name));
    const most = isMetadata ? LARGEST_METADATA : this.mostChunkBytes;
    const reply = remote
      ? await fetchKey(urlBelow(remote.url, key), range ?? { most }, isMetadata)
      : readKey(join(path, key), most, range);
    const version = reply ? `${reply.size} ${reply.version}` : 'absent';
    if ((this.seen.get(key) ?? version) !== version) changedMeanwhile(path);
    this.seen.delete(key);
    if (this.seen.set(key, version).size > REMEMBERED) this.seen.delete(this.seen.keys().next().value as string);
    // A Buffer's `slice` would not copy, which zarrita counts on.
    return reply && new Uint8Array(reply.bytes.buffer, reply.bytes.byteOffset, reply.bytes.length);
  }
}

function readKey(path: string, most: number, range?: Range): Reply | undefined {
  try {
    if (!statSync(path, { throwIfNoEntry: false })) return undefined;
  } catch {
    // Opening it gives the reason.
  }
  return withLocalFile(path, (file) => {
    const { size, modified } = file;
    if (!range && size > most) damaged(path, `${size} bytes are more than it can need`);
    const { length, start = Math.max(0, size - length) } = range ?? { start: 0, length: size };
    return { bytes: file.read(start, length), size, version: `${modified}` };
  });
}

async function fetchKey(
  url: string,
  wanted: Range | { most: number },
  isMetadata: boolean,
): Promise<Reply | undefined> {
  const { fetchBytes, Unavailable } = await import('../store/http.js');
  try {
    return await fetchBytes(url, wanted);
  } catch (error) {
    // Some stores answer 403 for a file that is absent. For a chunk that would be a guess, and a wrong one is silent.
    if (error instanceof Unavailable && (error.status === 404 || (isMetadata && error.status === 403)))
      return undefined;
    throw error;
  }
}
