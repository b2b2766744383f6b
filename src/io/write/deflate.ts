// Our own compressor: on edge maps it is several times faster than zlib, and its bytes do not change with Node's version.
import { loadKernel } from '../../runtime/kernels.js';
import type { Output } from './output.js';

interface Kernel {
  memory: WebAssembly.Memory;
  prepare(capacity: number): number;
  outputStart(): number;
  compress(length: number, sampleBytes: number, rowBytes: number): number;
  adler32(checksum: number, bytes: number, length: number): number;
}

/** The distances at which a raster's bytes are likely to repeat. */
export interface Strides {
  sample: number;
  row: number;
}

export const ZLIB_HEADER = Uint8Array.of(0x78, 0x01);
const EMPTY_LAST_BLOCK = [0x03, 0x00];
const BLOCK_BYTES = 2 ** 18;

let loaded: { kernel: Kernel; heap: Uint8Array; input: number } | undefined;

function load(): NonNullable<typeof loaded> {
  const kernel = loadKernel<Kernel>('deflate');
  const input = kernel.prepare(BLOCK_BYTES);
  return { kernel, input, heap: new Uint8Array(kernel.memory.buffer) };
}

/** Puts blocks that may go anywhere between the header and the trailer of a zlib stream. Returns their content's checksum. */
export function putBlocks(output: Output, bytes: Uint8Array, { sample, row }: Strides): number {
  loaded ??= load();
  const { kernel, heap, input } = loaded;
  let adler = 1;
  for (let start = 0; start < bytes.length; start += BLOCK_BYTES) {
    const block = bytes.subarray(start, start + BLOCK_BYTES);
    heap.set(block, input);
    adler = kernel.adler32(adler, input, block.length) >>> 0;
    output.put(heap.subarray(kernel.outputStart(), kernel.compress(block.length, sample, row)));
  }
  return adler;
}

export function zlibTrailer(adler: number): Uint8Array {
  return Uint8Array.of(...EMPTY_LAST_BLOCK, adler >>> 24, adler >>> 16, adler >>> 8, adler);
}

/** Puts a whole zlib stream. */
export function putDeflated(output: Output, bytes: Uint8Array, strides: Strides): void {
  output.put(ZLIB_HEADER);
  output.put(zlibTrailer(putBlocks(output, bytes, strides)));
}
