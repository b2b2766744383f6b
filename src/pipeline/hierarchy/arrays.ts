// Named arrays in one stretch of bytes, from which any thread can read a part of one.
import { bytesPerSample, type Samples, type SampleType, sampleTypeOf, viewSamples } from '../../core/raster/samples.js';
import { releaseWhole } from '../../core/release.js';
import { type Bytes, createBytes, readBytes, writeBytes } from '../../io/bytes.js';
import type { WorkContext } from '../../runtime/context.js';

export interface StoredArrays<Arrays> {
  bytes: Bytes;
  parts: Record<keyof Arrays, { type: SampleType; offset: number; length: number }>;
}

/** Uses up the arrays. */
export function storeArrays<Arrays extends { [Name in keyof Arrays]: Samples }>(
  arrays: Arrays,
  context: WorkContext,
): StoredArrays<Arrays> {
  const names = Object.keys(arrays) as (keyof Arrays)[];
  const parts = {} as StoredArrays<Arrays>['parts'];
  let offset = 0;
  for (const name of names) {
    parts[name] = { type: sampleTypeOf(arrays[name]), offset, length: arrays[name].length };
    offset += 8 * Math.ceil(arrays[name].byteLength / 8);
  }
  const bytes = createBytes(offset, context);
  for (const name of names) {
    writeBytes(bytes, parts[name].offset, arrays[name]);
    releaseWhole(arrays[name]);
  }
  return { bytes, parts };
}

/** A view or a copy, so it is not the caller's to change. */
export function readArray<Arrays, Name extends keyof Arrays>(
  { bytes, parts }: StoredArrays<Arrays>,
  name: Name,
  start = 0,
  end = parts[name].length,
): Arrays[Name] {
  const { type, offset } = parts[name];
  const size = bytesPerSample(type);
  const { buffer, byteOffset } = readBytes(bytes, offset + start * size, (end - start) * size);
  return viewSamples(type, buffer, byteOffset, end - start) as Arrays[Name];
}
