import { unclearedBytes } from '../../core/raster/samples.js';

/** A little-endian unsigned integer, and its size in bytes. */
export type Field = readonly [size: 2 | 4 | 8, value: number];

export function pack(...fields: Field[]): Buffer {
  const bytes = Buffer.alloc(fields.reduce((sum, [size]) => sum + size, 0));
  let at = 0;
  for (const [size, value] of fields)
    at = size === 8 ? bytes.writeBigUInt64LE(BigInt(value), at) : bytes.writeUIntLE(value, at, size);
  return bytes;
}

export function lengthOf(parts: readonly Uint8Array[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}

/** The parts in one array with a buffer of its own, which Buffer.concat does not promise. */
export function joined(parts: readonly Uint8Array[]): Uint8Array {
  const bytes = unclearedBytes(lengthOf(parts));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}
