// zarrita, loaded on first use, with its failures put into our words.
import type * as Zarrita from 'zarrita';
import { InputError, messageOf } from '../../../core/errors.js';
import { damaged, refuse } from '../refusals.js';
import { checkCodecs } from './codecs.js';
import type { ZarrStore } from './store.js';

export type ZarrArray = Zarrita.Array<Zarrita.DataType, ZarrStore>;
export type ZarrNode = ZarrArray | Zarrita.Group<ZarrStore>;

let loading: Promise<typeof Zarrita> | undefined;

/** Runs a call into zarrita. What it throws is a fault of the store, unless it came from reading a file. */
export async function withZarrita<Result>(
  { location: { path } }: ZarrStore,
  what: string,
  call: (zarrita: typeof Zarrita) => Promise<Result>,
): Promise<Result> {
  loading ??= import('zarrita').then((zarrita) => {
    checkCodecs(zarrita.registry);
    return zarrita;
  });
  const zarrita = await loading;
  try {
    return await call(zarrita);
  } catch (error) {
    if (error instanceof InputError || /^E[A-Z]+$/.test((error as NodeJS.ErrnoException)?.code ?? '')) throw error;
    const cause = messageOf((error as Error)?.cause ?? error)
      .replace(/\s+/g, ' ')
      .slice(0, 200);
    if (/unknown codec|unsupported/i.test(cause))
      refuse(path, `${what} cannot be read (${cause}); save it again as integers or 32-bit floats, with blosc or zstd`);
    return damaged(path, `${what}: ${cause}`);
  }
}

/** The array or group at a path in the store. */
export function openNode(store: ZarrStore, path: string): Promise<ZarrNode> {
  // zarrita takes a path for a URL's.
  const escaped = path.split('/').map(encodeURIComponent).join('/');
  return withZarrita(store, path ? `the metadata of ${path}` : 'its metadata', async ({ open, root }) => {
    const location = root(store).resolve(escaped);
    // Left to find the version and the kind itself, zarrita reports any fault as a file that is missing.
    store.version ??= (await store.get('zarr.json')) ? 3 : 2;
    if (store.version === 3) return open.v3(location);
    return (await store.get(`${path}/.zarray`))
      ? open.v2(location, { kind: 'array' })
      : open.v2(location, { kind: 'group' });
  });
}
