import { constants, deflateRawSync, deflateSync } from 'node:zlib';

/** A whole zlib stream. */
export function deflate(bytes: Uint8Array): Uint8Array {
  return deflateSync(bytes, { level: 1 });
}

/** Deflate blocks that end on a byte and are not the last, so that other parts can follow them. */
export function deflatePart(bytes: Uint8Array): { blocks: Uint8Array; adler: number } {
  let [low, high] = [1, 0];
  for (const byte of bytes) {
    low = (low + byte) % 65521;
    high = (high + low) % 65521;
  }
  return {
    blocks: deflateRawSync(bytes, { level: 1, finishFlush: constants.Z_SYNC_FLUSH }),
    adler: high * 65536 + low,
  };
}
