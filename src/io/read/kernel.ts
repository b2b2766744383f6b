import { loadKernel } from '../../runtime/kernels.js';
import { MIB } from '../../runtime/memory.js';

/** The most samples, in bytes as they end up, that go through the kernel at once, unless one row is longer. */
export const SLAB_BYTES = MIB / 2;
/** What reading in slabs takes: the kernel's memory, and buffers on their way to it. */
export const SLAB_MEMORY = 8 * SLAB_BYTES;

const PAGE_BYTES = 65_536;
const SPARE_BYTES = 64;

type Procedure = (...parameters: (number | boolean)[]) => number;

/** See kernels/codecs. */
type Codecs = Record<
  | 'heapBase'
  | 'gather'
  | 'decodeLzw'
  | 'lzwResumeBit'
  | 'lzwResumeBytes'
  | 'lzwStopped'
  | 'dropEqual'
  | 'dropNonFinite'
  | 'compare'
  | 'keepDifferent'
  | 'undoDifferences'
  | 'undoFloatDifferences'
  | 'flipSign'
  | 'unpackBits'
  | 'widenFloats'
  | 'widenLongs',
  Procedure
>;

export interface Workspace {
  kernel: Codecs;
  /** All of the kernel's memory. */
  heap: Buffer;
  /** Where each of the arrays that were asked for starts. */
  at: number[];
}

let loaded: { kernel: Codecs & { memory: WebAssembly.Memory }; heap: Buffer } | undefined;

/** Room for arrays of these sizes. The thread has one workspace, so it holds nothing across an `await`. */
export function workspace(...sizes: number[]): Workspace {
  loaded ??= { kernel: loadKernel<Codecs>('codecs'), heap: Buffer.alloc(0) };
  const { kernel } = loaded;
  let end = kernel.heapBase();
  const at = sizes.map((size) => {
    const start = end;
    end += (Math.ceil(size / SPARE_BYTES) + 1) * SPARE_BYTES;
    return start;
  });
  if (end > loaded.heap.length) {
    kernel.memory.grow(Math.max(0, Math.ceil((end - kernel.memory.buffer.byteLength) / PAGE_BYTES)));
    loaded.heap = Buffer.from(kernel.memory.buffer);
  }
  return { kernel, heap: loaded.heap, at };
}
