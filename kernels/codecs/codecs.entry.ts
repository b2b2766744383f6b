// What lies between a file's bytes and a window's samples. The caller lays out the memory from `heapBase` up, and
// leaves 64 spare bytes after every array, because loads and stores are whole vectors.
export { gather } from './gather';
export { decodeLzw, lzwResumeBit, lzwResumeBytes, lzwStopped } from './lzw';
export { compare, dropEqual, dropNonFinite, keepDifferent } from './mask';
export { undoDifferences, undoFloatDifferences } from './predictors';
export { flipSign, unpackBits, widenFloats, widenLongs } from './widen';

export function heapBase(): usize {
  return (__heap_base + 63) & ~63;
}
