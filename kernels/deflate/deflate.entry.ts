// A deflate (RFC 1951) compressor for rasters of levels and labels. Such data repeats only in a few ways, so there is no
// search: most of the gain is the Huffman code's.
import { reserve, resetArena } from '../memory';
import { flushedEnd, startBits } from './bits';
import { writeBlock } from './block';
import { findMatches, MATCH_BYTES, SHORTEST_MATCH } from './matches';

export { adler32 } from './adler';

let input: usize = 0;
let matches: usize = 0;
let distances: usize = 0;
let output: usize = 0;

/** Makes room to compress up to `capacity` bytes at a time, and returns where they go. */
export function prepare(capacity: u32): usize {
  resetArena();
  input = reserve(capacity);
  matches = reserve((capacity / SHORTEST_MATCH + 1) * MATCH_BYTES);
  distances = reserve(capacity / 2);
  // No code is longer than two bytes; the rest is for the header.
  output = reserve(2 * capacity + 1024);
  return input;
}

export function outputStart(): usize {
  return output;
}

/** Compresses the input to blocks that end on a byte and are not the last of their stream. Returns where they end. */
export function compress(length: u32, sampleBytes: u32, rowBytes: u32): usize {
  startBits(output);
  // Samples of 4 or 8 bytes are coded whole, which a ragged end would not allow.
  if (length % sampleBytes) sampleBytes = 1;
  writeBlock(input, sampleBytes, matches, findMatches(input, length, sampleBytes, rowBytes, matches), distances);
  return flushedEnd();
}
