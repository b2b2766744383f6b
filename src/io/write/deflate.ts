// Our own compressor: on edge maps it is several times faster than zlib, and its bytes do not change with Node's version.
import { loadKernel } from '../../runtime/kernels.js';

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

/** Blocks that may go anywhere between the header and the trailer of a zlib stream, and the checksum of their content. */
export function deflateBlocks(bytes: Uint8Array, { sample, row }: Strides): { blocks: Uint8Array[]; adler: number } {
  loaded ??= load();
  const { kernel, heap, input } = loaded;
  const blocks: Uint8Array[] = [];
  let adler = 1;
  for (let start = 0; start < bytes.length; start += BLOCK_BYTES) {
    const block = bytes.subarray(start, start + BLOCK_BYTES);
    heap.set(block, input);
    adler = kernel.adler32(adler, input, block.length) >>> 0;
    blocks.push(heap.slice(kernel.outputStart(), kernel.compress(block.length, sample, row)));
  }
  return { blocks, adler };
}

export function zlibTrailer(adler: number): Uint8Array {
  return Uint8Array.of(...EMPTY_LAST_BLOCK, adler >>> 24, adler >>> 16, adler >>> 8, adler);
}

/** A whole zlib stream, in parts. */
export function deflate(bytes: Uint8Array, strides: Strides): Uint8Array[] {
  const { blocks, adler } = deflateBlocks(bytes, strides);
  return [ZLIB_HEADER, ...blocks, zlibTrailer(adler)];
}
