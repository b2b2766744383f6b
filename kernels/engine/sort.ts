// A stable radix sort of (level, payload) items. Levels are never negative, so floats sort as their bit patterns.
import { get, set } from '../memory';
import { Level } from './level';

export const ITEM_BYTES: usize = sizeof<Level>() === 8 ? 16 : 8;
const MAX_DIGIT_BITS: u32 = 12;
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

export function setItem(item: usize, key: u64, payload: u32): void {
  if (sizeof<Level>() < 8) store<u64>(item, (key << 32) | payload);
  else v128.store(item, i64x2(payload, key));
}

export function copyItem(target: usize, source: usize): void {
  if (sizeof<Level>() < 8) store<u64>(target, load<u64>(source));
  else v128.store(target, v128.load(source));
}

function digitOf(item: usize, shift: u32, mask: u32): u32 {
  if (sizeof<Level>() < 8) return (load<u32>(item, 4) >> shift) & mask;
  else return <u32>(load<u64>(item, 8) >> shift) & mask;
}

function sortByDigit(source: usize, target: usize, count: u32, shift: u32, mask: u32): void {
  const end = itemAt(source, count);
  memory.fill(BUCKETS, 0, (mask + 1) * 4);
  for (let item = source; item < end; item += ITEM_BYTES) {
    const digit = digitOf(item, shift, mask);
    set<u32>(BUCKETS, digit, get<u32>(BUCKETS, digit) + ITEM_BYTES);
  }
  for (let digit: u32 = 0; digit <= mask; digit++) {
    const bytes = get<u32>(BUCKETS, digit);
    set<u32>(BUCKETS, digit, target);
    target += bytes;
  }
  for (let item = source; item < end; item += ITEM_BYTES) {
    const digit = digitOf(item, shift, mask);
    const slot = get<u32>(BUCKETS, digit);
    set<u32>(BUCKETS, digit, slot + ITEM_BYTES);
    copyItem(slot, item);
  }
}

/**
 * Sorts by level and returns whichever of the two arrays holds the result. `usedBits` is the OR of all keys: 8-bit
 * data, and most 16-bit data, need only one pass, which is a counting sort.
 */
export function sortItems(items: usize, spare: usize, count: u32, usedBits: u64): usize {
  if (usedBits === 0) return items;
  const first = <u32>ctz(usedBits);
  const bits = 64 - <u32>clz(usedBits) - first;
  const widest = min(MAX_DIGIT_BITS, 32 - clz(count | 128));
  const passes = (bits + widest - 1) / widest;
  const digitBits = (bits + passes - 1) / passes;
  for (let shift = first; shift < first + bits; shift += digitBits) {
    sortByDigit(items, spare, count, shift, (1 << digitBits) - 1);
    const sorted = spare;
    spare = items;
    items = sorted;
  }
  return items;
}
