import { allocate, type Levels, type LevelType, sampleTypeOf, viewSamples } from '../raster/samples.js';
import { releaseWhole } from '../release.js';

const DIGIT_BITS = 11;
const DIGIT_MASK = 2 ** DIGIT_BITS - 1;

/** Turns the size of each bucket into its start. */
function accumulate(buckets: Int32Array): void {
  for (let bucket = 0, start = 0; bucket < buckets.length; bucket++) {
    const size = buckets[bucket];
    buckets[bucket] = start;
    start += size;
  }
}

function countingSort(edges: Uint32Array, weights: Levels): Uint32Array {
  const next = new Int32Array(256 ** weights.BYTES_PER_ELEMENT);
  for (let i = 0; i < edges.length; i++) next[weights[edges[i]]]++;
  accumulate(next);
  const sorted = new Uint32Array(edges.length);
  for (let i = 0; i < edges.length; i++) sorted[next[weights[edges[i]]]++] = edges[i];
  releaseWhole(edges);
  return sorted;
}

/** Edges, each beside 32 bits of its weight. */
interface Keyed {
  edges: Uint32Array;
  keys: Uint32Array;
}

/** One pass of the radix sort. Gives false, having moved nothing, when all keys have the same digit. */
function distribute({ edges, keys }: Keyed, into: Keyed, shift: number): boolean {
  const next = new Int32Array(DIGIT_MASK + 1);
  for (let i = 0; i < keys.length; i++) next[(keys[i] >>> shift) & DIGIT_MASK]++;
  if (next.includes(keys.length)) return false;
  accumulate(next);
  for (let i = 0; i < keys.length; i++) {
    const place = next[(keys[i] >>> shift) & DIGIT_MASK]++;
    into.keys[place] = keys[i];
    into.edges[place] = edges[i];
  }
  return true;
}

/** Non-negative floats sort as their bit patterns, once the sign of −0 is cleared. */
function radixSort(edges: Uint32Array, weights: Levels): Uint32Array {
  const words = weights.BYTES_PER_ELEMENT / 4;
  const bits = new Int32Array(weights.buffer, weights.byteOffset, weights.length * words);
  const signed = weights[Symbol.toStringTag] !== 'Uint32Array';
  let from: Keyed = { edges, keys: new Uint32Array(edges.length) };
  let spare: Keyed = { edges: new Uint32Array(edges.length), keys: new Uint32Array(edges.length) };
  for (let word = 0; word < words; word++) {
    const kept = signed && word === words - 1 ? 0x7fffffff : -1;
    for (let i = 0; i < edges.length; i++) from.keys[i] = bits[from.edges[i] * words + word] & kept;
    for (let shift = 0; shift < 32; shift += DIGIT_BITS)
      if (distribute(from, spare, shift)) [from, spare] = [spare, from];
  }
  releaseWhole(from.keys, spare.keys, spare.edges);
  return from.edges;
}

/** Sorts by `weights[edge]`, which is not negative, in linear time; equal weights keep their order. Uses up `edges`. */
export function sortEdges(edges: Uint32Array, weights: Levels): Uint32Array {
  return weights.BYTES_PER_ELEMENT <= 2 ? countingSort(edges, weights) : radixSort(edges, weights);
}

/** 0, 1, 2 and so on. */
export function indices(length: number): Uint32Array {
  const all = new Uint32Array(length);
  for (let i = 0; i < length; i++) all[i] = i;
  return all;
}

/** Items, each beside its level. */
export interface Levelled {
  items: Int32Array;
  levels: Levels;
}

/** Sorts both by level, as `sortEdges` would. Uses up both. */
export function sortByLevel(items: Int32Array, levels: Levels): Levelled {
  if (levels.BYTES_PER_ELEMENT <= 2) return countLevels(items, levels);
  return levels.BYTES_PER_ELEMENT === 4 ? distributeLevels(items, levels) : gatherLevels(items, levels);
}

function countLevels(items: Int32Array, levels: Levels): Levelled {
  const next = new Int32Array(256 ** levels.BYTES_PER_ELEMENT);
  for (let i = 0; i < levels.length; i++) next[levels[i]]++;
  accumulate(next);
  const sorted = new Int32Array(items.length);
  for (let i = 0; i < levels.length; i++) sorted[next[levels[i]]++] = items[i];
  for (let level = 0, start = 0; start < levels.length; start = next[level++]) levels.fill(level, start, next[level]);
  releaseWhole(items);
  return { items: sorted, levels };
}

/** Levels of 32 bits are their own keys. */
function distributeLevels(items: Int32Array, levels: Levels): Levelled {
  const { length } = items;
  const wordsOf = ({ buffer, byteOffset }: ArrayBufferView): Uint32Array => new Uint32Array(buffer, byteOffset, length);
  // Adding 0 turns −0 into 0.
  for (let i = 0; i < length; i++) levels[i] += 0;
  let from: Keyed = { edges: wordsOf(items), keys: wordsOf(levels) };
  let spare: Keyed = { edges: new Uint32Array(length), keys: new Uint32Array(length) };
  for (let shift = 0; shift < 32; shift += DIGIT_BITS)
    if (distribute(from, spare, shift)) [from, spare] = [spare, from];
  releaseWhole(spare.keys, spare.edges);
  const { edges, keys } = from;
  return {
    items: new Int32Array(edges.buffer, edges.byteOffset, length),
    levels: viewSamples(sampleTypeOf(levels) as LevelType, keys.buffer, keys.byteOffset, length),
  };
}

function gatherLevels(items: Int32Array, levels: Levels): Levelled {
  const order = new Int32Array(radixSort(indices(items.length), levels).buffer);
  const sorted = allocate(sampleTypeOf(levels), levels.length) as Levels;
  for (let i = 0; i < order.length; i++) {
    sorted[i] = levels[order[i]];
    order[i] = items[order[i]];
  }
  releaseWhole(items, levels);
  return { items: order, levels: sorted };
}
