import { LocalFile } from './local.js';
import type { ByteStore, Remote } from './store.js';
import { isUrl, shownUrl } from './url.js';

/** A file on this machine or, with `remote`, on a server. */
export interface Location {
  path: string;
  remote?: Remote;
}

/** For a URL, this asks the server what it has now. */
export async function locate(name: string): Promise<Location> {
  if (!isUrl(name)) return { path: name };
  return { path: shownUrl(name), remote: await (await import('./remote.js')).probeUrl(name) };
}

export async function openStore({ path, remote }: Location): Promise<ByteStore> {
  return remote ? new (await import('./remote.js')).RemoteFile(remote) : new LocalFile(path);
}

export async function withStore<Result>(at: Location, use: (store: ByteStore) => Promise<Result>): Promise<Result> {
  const store = await openStore(at);
  try {
    return await use(store);
  } finally {
    store.close();
  }
}
