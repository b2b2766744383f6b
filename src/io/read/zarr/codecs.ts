// zarrita's codecs believe what a chunk says about its own size, and skip its checksum. A damaged chunk could then take
// gigabytes, or be misread, so each codec is wrapped in a check.
import { gunzipSync, inflateSync } from 'node:zlib';
import type { registry as Registry } from 'zarrita';

/** `most` is more than the chunk can hold, and `own` is the codec's own decoder. */
type Decode = (bytes: Uint8Array, most: number, own: (bytes: Uint8Array) => unknown) => unknown;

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

function inflater(inflate: typeof inflateSync): Decode {
  return (bytes, most) => {
    const { buffer, byteOffset, length } = inflate(bytes, {
      maxOutputLength: most,
      chunkSize: Math.min(most, 2 ** 20),
    });
    return new Uint8Array(buffer, byteOffset, length);
  };
}

/** Lets the codec decode only what its header shows to be of a possible size. */
function sized(sizeIn: (header: Buffer) => number): Decode {
  return (bytes, most, own) => {
    if (!(sizeIn(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)) <= most))
      throw Error('its header is wrong');
    return own(bytes);
  };
}

/** Blosc's header has the decoded length, and the stored one. */
function bloscSize(chunk: Buffer): number {
  return chunk.length >= 16 && chunk.readUInt32LE(12) === chunk.length ? chunk.readUInt32LE(4) : Number.NaN;
}

/** The content size of a frame (RFC 8878, 3.1.1.1), or 0 if it states none. */
function zstdSize(frame: Buffer): number {
  const descriptor = frame[4];
  const single = (descriptor >> 5) & 1;
  const length = [single, 2, 4, 8][descriptor >> 6];
  const at = 6 - single + [0, 1, 2, 4][descriptor & 3];
  return frame.subarray(at, at + length).reduceRight((size, byte) => 256 * size + byte, 0);
}

const CHECKED: Record<string, Decode> = {
  crc32c: withoutChecksum,
  gzip: inflater(gunzipSync),
  zlib: inflater(inflateSync),
  blosc: sized(bloscSize),
  lz4: sized((chunk) => (chunk.length > 4 ? chunk.readUInt32LE(0) : Number.NaN)),
  zstd: sized(zstdSize),
};

/** The registry is shared with any other user of zarrita in the program, for whom valid data decodes as before. */
export function checkCodecs(registry: typeof Registry): void {
  for (const [name, decode] of Object.entries(CHECKED)) {
    const loadOwn = registry.get(name) as NonNullable<ReturnType<typeof registry.get>>;
    const load: typeof loadOwn = async () => {
      const kind = await loadOwn();
      return {
        fromConfig(configuration, chunk) {
          const numeric = /^(bool|u?int|float)/.test(chunk.dataType);
          const most = numeric ? 9 * chunk.shape.reduce((a, b) => a * b, 1) + 2 ** 16 : 2 ** 31;
          const codec = kind.fromConfig(configuration, chunk);
          const own = codec.decode.bind(codec) as Parameters<Decode>[2];
          return Object.assign(codec, { decode: (bytes: Uint8Array) => decode(bytes, most, own) });
        },
      };
    };
    registry.set(name, load).set(`numcodecs.${name}`, load);
  }
}
