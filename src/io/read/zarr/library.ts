// zarrita, loaded on first use, with its failures put into our words.
import { gunzipSync, inflateSync } from 'node:zlib';
import type * as Zarrita from 'zarrita';
import { InputError, messageOf } from '../../../core/errors.js';
import { damaged, refuse } from '../refusals.js';
import type { ZarrStore } from './store.js';

export type ZarrArray = Zarrita.Array<Zarrita.DataType, ZarrStore>;
export type ZarrNode = ZarrArray | Zarrita.Group<ZarrStore>;

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  return crc;
});

function withoutChecksum(bytes: Uint8Array): Uint8Array {
  const content = bytes.subarray(0, -4);
  let crc = -1;
  for (let i = 0; i < content.length; i++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ content[i]) & 0xff];
  if (~crc !== new DataView(bytes.buffer, bytes.byteOffset).getInt32(content.length, true))
    throw Error('its checksum is wrong');
  return content;
}

function inflater(inflate: typeof inflateSync): (bytes: Uint8Array, most: number) => Uint8Array {
  return (bytes, most) => {
    const { buffer, byteOffset, length } = inflate(bytes, { maxOutputLength: most, chunkSize: 2 ** 20 });
    return new Uint8Array(buffer, byteOffset, length);
  };
}

/** zarrita's own codecs of these names skip the checksum, and inflate without a bound. They cannot encode either. */
const STRICTER = { crc32c: withoutChecksum, gzip: inflater(gunzipSync), zlib: inflater(inflateSync) };

function tighten(registry: typeof Zarrita.registry): void {
  for (const [name, decode] of Object.entries(STRICTER)) {
    const loadOwn = registry.get(name) as NonNullable<ReturnType<typeof registry.get>>;
    const load: typeof loadOwn = async () => {
      const own = await loadOwn();
      return {
        fromConfig(configuration, chunk) {
          const numeric = /^(bool|u?int|float)/.test(chunk.dataType);
          const most = numeric ? 8 * chunk.shape.reduce((a, b) => a * b, 1) + 2 ** 16 : 2 ** 31;
          return Object.assign(own.fromConfig(configuration, chunk), {
            decode: (bytes: Uint8Array) => decode(bytes, most),
          });
        },
      };
    };
    registry.set(name, load).set(`numcodecs.${name}`, load);
  }
}

let loading: Promise<typeof Zarrita> | undefined;

/** Runs a call into zarrita. What it throws is a fault of the store, unless it came from reading a file. */
export async function withZarrita<Result>(
  { location: { path } }: ZarrStore,
  what: string,
  call: (zarrita: typeof Zarrita) => Promise<Result>,
): Promise<Result> {
  loading ??= import('zarrita').then((zarrita) => {
    tighten(zarrita.registry);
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
  return withZarrita(store, path ? `the metadata of ${path}` : 'its metadata', ({ open, root }) =>
    open(root(store).resolve(escaped)),
  );
}
