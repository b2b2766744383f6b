// A stable radix sort of (level, payload) items. Levels are never negative, so floats sort as their bit patterns.
// The lowest digits are counted as the items are written, which for 8-bit and most 16-bit data leaves a single pass.
import { get, set } from '../memory';
import { Level } from './level';

export const ITEM_BYTES: usize = sizeof<Level>() === 8 ? 16 : 8;
const MAX_DIGIT_BITS: u32 = 12;
const LOW_BITS: u32 = sizeof<Level>() === 1 ? 8 : MAX_DIGIT_BITS;
const LOW_MASK: u32 = (1 << LOW_BITS) - 1;
/** For each digit, first the bytes of its items, and then the address of its next one. */
const BUCKETS = memory.data(4 << MAX_DIGIT_BITS, 16);

export function itemAt(items: usize, index: u32): usize {
  return items + <usize>index * ITEM_BYTES;
}

export function payloadOf(item: usize): u32 {
  return load<u32>(item);
}

export function setPayload(item: usize, payload: u32): void {
  store<u32>(item, payload);
}

export function levelOf(item: usize): Level {
  return load<Level>(item, ITEM_BYTES / 2);
}

/** The bits of the Level stored at an address. */
export function keyAt(address: usize): u64 {
  if (sizeof<Level>() === 1) return load<u8>(address);
  if (sizeof<Level>() === 2) return load<u16>(address);
  return sizeof<Level>() === 4 ? <u64>load<u32>(address) : load<u64>(address);
}

export function keyOf(item: usize): u64 {
  return keyAt(item + ITEM_BYTES / 2);
}

/** Adds an item's bytes to a bucket, and returns what the bucket held before. */
function advance(digit: u32): u32 {
  const bucket = load<u32>(digit * 4, BUCKETS);
  store<u32>(digit * 4, bucket + ITEM_BYTES, BUCKETS);
  return bucket;
}

/** Starts a list. It has to be sorted before the next is started. */
export function openItems(): void {
  memory.fill(BUCKETS, 0, 4 << LOW_BITS);
}

export function setItem(item: usize, key: u64, payload: u32): void {
  if (sizeof<Level>() < 8) store<u64>(item, (key << 32) | payload);
  else v128.store(item, i64x2(payload, key));
}

/** Writes an item of the open list. */
export function addItem(item: usize, key: u64, payload: u32): void {
  setItem(item, key, payload);
  advance(<u32>key & LOW_MASK);
}

export function copyItem(target: usize, source: usize): void {
  if (sizeof<Level>() < 8) store<u64>(target, load<u64>(source));
  else v128.store(target, v128.load(source));
}

function digitOf(item: usize, shift: u32, mask: u32): u32 {
  if (sizeof<Level>() < 8) return (load<u32>(item, 4) >> shift) & mask;
  else return <u32>(load<u64>(item, 8) >> shift) & mask;
}

/** Moves counted items to their places in `target`. */
function scatter(source: usize, target: usize, count: u32, shift: u32, mask: u32): void {
  for (let digit: u32 = 0; digit <= mask; digit++) {
    const bytes = get<u32>(BUCKETS, digit);
    set<u32>(BUCKETS, digit, target);
    target += bytes;
  }
  for (let item = source, end = itemAt(source, count); item < end; item += ITEM_BYTES)
    copyItem(advance(digitOf(item, shift, mask)), item);
}

/** Sorts the open list, and returns whichever of the two arrays holds the result. `usedBits` is the OR of all keys. */
export function sortItems(items: usize, spare: usize, count: u32, usedBits: u64): usize {
  const either = items ^ spare;
  if (usedBits & LOW_MASK) {
    inline.always(scatter(items, spare, count, 0, u32.MAX_VALUE >> clz(<u32>usedBits & LOW_MASK)));
    items = spare;
  }
  const highBits = usedBits & ~(<u64>LOW_MASK);
  if (highBits === 0) return items;
  const first = <u32>ctz(highBits);
  const bits = 64 - <u32>clz(highBits) - first;
  const widest = min(MAX_DIGIT_BITS, 32 - clz(count | 128));
  const passes = (bits + widest - 1) / widest;
  const digitBits = (bits + passes - 1) / passes;
  const mask = ((<u32>1) << digitBits) - 1;
  for (let shift = first; shift < first + bits; shift += digitBits) {
    memory.fill(BUCKETS, 0, 4 << digitBits);
    for (let item = items, end = itemAt(items, count); item < end; item += ITEM_BYTES)
      advance(digitOf(item, shift, mask));
    scatter(items, items ^ either, count, shift, mask);
    items ^= either;
  }
  return items;
}
