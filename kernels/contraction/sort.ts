// A list of edges, each beside a 32-bit key, and a stable radix sort of it.
import { at, get, set } from '../memory';
import { MAX_DIRECTIONS, PIXELS } from './tile';

const DIGIT_BITS: u32 = 11;
const BUCKETS = memory.data(4 << DIGIT_BITS, 16);
const FIRST = memory.data(8 * (MAX_DIRECTIONS * PIXELS + 1), 16);
const SECOND = memory.data(8 * (MAX_DIRECTIONS * PIXELS + 1), 16);

/** The list. Sorting may move it. */
export let items = FIRST;

export function setItem(list: usize, index: u32, key: u32, edge: u32): void {
  set<u64>(list, index, ((<u64>key) << 32) | edge);
}

export function itemEdge(list: usize, index: u32): u32 {
  return load<u32>(at<u64>(list, index));
}

export function itemKey(list: usize, index: u32): u32 {
  return load<u32>(at<u64>(list, index), 4);
}

function distribute(source: usize, target: usize, count: u32, shift: u32, mask: u32): void {
  memory.fill(BUCKETS, 0, 4 * (mask + 1));
  for (let i: u32 = 0; i < count; i++) {
    const digit = (itemKey(source, i) >> shift) & mask;
    set<u32>(BUCKETS, digit, get<u32>(BUCKETS, digit) + 1);
  }
  for (let digit: u32 = 0, start: u32 = 0; digit <= mask; digit++) {
    const size = get<u32>(BUCKETS, digit);
    set<u32>(BUCKETS, digit, start);
    start += size;
  }
  for (let i: u32 = 0; i < count; i++) {
    const digit = (itemKey(source, i) >> shift) & mask;
    const place = get<u32>(BUCKETS, digit);
    set<u32>(BUCKETS, digit, place + 1);
    set<u64>(target, place, get<u64>(source, i));
  }
}

/** `usedBits` is the OR of all keys. */
export function sortItems(count: u32, usedBits: u32): void {
  if (usedBits === 0) return;
  const end: u32 = 32 - clz(usedBits);
  const bits = end - ctz(usedBits);
  const passes = (bits + DIGIT_BITS - 1) / DIGIT_BITS;
  const digitBits = (bits + passes - 1) / passes;
  for (let shift = ctz(usedBits); shift < end; shift += digitBits) {
    const other = items ^ FIRST ^ SECOND;
    distribute(items, other, count, shift, ((<u32>1) << digitBits) - 1);
    items = other;
  }
}
