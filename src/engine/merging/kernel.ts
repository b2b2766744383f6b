import { loadKernel } from '../../core/kernels.js';
import { bytesOf } from '../../core/raster/samples.js';

type Name =
  | ('arenaMark' | 'releaseTo' | 'reserve')
  | ('beginWindow' | 'setMask' | 'plane' | 'rowStride' | 'labFeatures' | 'scaleBand' | 'clearPlane' | 'mixPlane')
  | ('keepSharp' | 'smoothAxis' | 'findKeys' | 'findAtoms' | 'findPieces' | 'countPieces')
  | ('setPalette' | 'nearestColours' | 'listHistograms' | 'listBorders' | 'listFace')
  | ('beginGraph' | 'addPieces' | 'addBorders' | 'beginRounds' | 'mergeRound' | 'listMerges' | 'countMerges');

/** The exports of kernels/merge. */
export type Kernel = Record<Name, (...parameters: number[]) => number> & { memory: WebAssembly.Memory };

export function newKernel(): Kernel {
  return loadKernel<Kernel>('merge');
}

let shared: Kernel | undefined;

/** This thread's instance. What it holds lasts only until the next `await`. */
export function threadKernel(): Kernel {
  shared ??= newKernel();
  return shared;
}

/** Copies an array into the kernel's arena, and gives its address. */
export function copyIn(kernel: Kernel, array: ArrayBufferView): number {
  const address = kernel.reserve(array.byteLength) >>> 0;
  new Uint8Array(kernel.memory.buffer, address, array.byteLength).set(bytesOf(array));
  return address;
}

/** A view that lasts until the kernel next reserves memory. */
export function wordsAt(kernel: Kernel, address: number, length: number): Uint32Array {
  return new Uint32Array(kernel.memory.buffer, address >>> 0, length);
}
