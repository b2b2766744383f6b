export type SampleType = 'u8' | 'i8' | 'u16' | 'i16' | 'u32' | 'i32' | 'f32' | 'f64';

/** The types that a difference of samples, and so an edge map, can have. */
export type LevelType = 'u8' | 'u16' | 'u32' | 'f32' | 'f64';

export type Levels = Uint8Array | Uint16Array | Uint32Array | Float32Array | Float64Array;
export type Samples = Levels | Int8Array | Int16Array | Int32Array;

const ARRAYS = {
  u8: Uint8Array,
  i8: Int8Array,
  u16: Uint16Array,
  i16: Int16Array,
  u32: Uint32Array,
  i32: Int32Array,
  f32: Float32Array,
  f64: Float64Array,
} as const;

export type SamplesOf<T extends SampleType> = (typeof ARRAYS)[T]['prototype'];

/** The runtime's limit on a typed array: 2³² in Node 20, and more in later versions. */
export const MAX_ARRAY_LENGTH: number =
  globalThis.process?.getBuiltinModule?.('buffer').constants.MAX_LENGTH ?? 2 ** 32;

export const SAMPLE_TYPES = Object.keys(ARRAYS) as SampleType[];

export function bytesPerSample(type: SampleType): number {
  return ARRAYS[type].BYTES_PER_ELEMENT;
}

/** By tag rather than by class, so that Buffers and arrays from another realm count too. */
export function sampleTypeOf(data: Samples): SampleType {
  return SAMPLE_TYPES.find((type) => ARRAYS[type].name === data[Symbol.toStringTag]) as SampleType;
}

export function viewSamples<T extends SampleType>(
  type: T,
  buffer: ArrayBufferLike,
  byteOffset = 0,
  length?: number,
): SamplesOf<T> {
  return new ARRAYS[type](buffer as ArrayBuffer, byteOffset, length);
}

export function allocate<T extends SampleType>(type: T, length: number): SamplesOf<T> {
  return new ARRAYS[type](length);
}

/** Samples that worker threads see without a copy. */
export function allocateShared<T extends SampleType>(type: T, length: number): SamplesOf<T> {
  return viewSamples(type, new SharedArrayBuffer(length * bytesPerSample(type)));
}

/** Smaller buffers are not worth a system call, and Node 20 has no growable one past 4 GiB. */
const UNTOUCHED_BYTES = { least: 2 ** 20, most: 2 ** 32 };

/**
 * Shared samples whose pages are paid for by whichever thread first writes them. The allocator may clear a large buffer
 * at once, page by page on one thread; a growable buffer comes straight from the system instead.
 */
export function allocateUntouched<T extends SampleType>(type: T, length: number): SamplesOf<T> {
  const bytes = length * bytesPerSample(type);
  if (bytes < UNTOUCHED_BYTES.least || bytes >= UNTOUCHED_BYTES.most) return allocateShared(type, length);
  return viewSamples(type, new SharedArrayBuffer(bytes, { maxByteLength: bytes }), 0, length);
}

/** By tag, since a page with no special headers has no such class. */
export function isShared({ buffer }: ArrayBufferView): boolean {
  return buffer[Symbol.toStringTag] === 'SharedArrayBuffer';
}

/** Bytes that are about to be overwritten. Node can leave out the clearing. */
export function unclearedBytes(length: number): Uint8Array<ArrayBuffer> {
  return globalThis.Buffer?.allocUnsafeSlow(length) ?? new Uint8Array(length);
}

export function bytesOf(data: ArrayBufferView): Uint8Array {
  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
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

/**
 * The number that a map's levels are compared with. An f32 map prints its nearest value to 0.1 as "0.1", although it is
 * a little more, and whoever types 0.1 means to include it. NumPy's `levels <= 0.1` does the same.
 */
export function storedLimit(limit: number, type: SampleType): number {
  return type === 'f32' && Number.isFinite(Math.fround(limit)) ? Math.fround(limit) : limit;
}
