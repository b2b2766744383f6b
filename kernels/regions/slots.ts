// Each label in a cell has a slot. Labels are noted in any order; the caller then sorts `slotLabels` and calls
// `numberSlots`, so that slots are in the order of labels.
import { get, reserveArray, set } from '../memory';

export let slotCount: u32 = 0;
/** The label of each slot. */
export let slotLabels: usize = 0;
/** A hash table with linear probing, from a label plus one to its slot. */
let keys: usize = 0;
let slots: usize = 0;
let tableBits: u32 = 0;

/** For up to `most` labels, which is at least 1. */
export function beginSlots(most: u32): void {
  tableBits = 33 - clz(most - 1);
  keys = reserveArray<u32>(1 << tableBits);
  slots = reserveArray<u32>(1 << tableBits);
  slotLabels = reserveArray<u32>(most);
  memory.fill(keys, 0, 4 << tableBits);
  slotCount = 0;
}

function placeOf(label: u32): u32 {
  let place = (label * 0x9e3779b1) >> (32 - tableBits);
  while (get<u32>(keys, place) !== label + 1 && get<u32>(keys, place) !== 0)
    place = (place + 1) & ((1 << tableBits) - 1);
  return place;
}

/** Gives the label's place in the table, for `slotAt`. */
export function noteLabel(label: u32): u32 {
  const place = inline.always(placeOf(label));
  if (get<u32>(keys, place) === 0) {
    set<u32>(keys, place, label + 1);
    set<u32>(slotLabels, slotCount++, label);
  }
  return place;
}

export function numberSlots(): void {
  for (let slot: u32 = 0; slot < slotCount; slot++) set<u32>(slots, placeOf(get<u32>(slotLabels, slot)), slot);
}

export function slotAt(place: u32): u32 {
  return get<u32>(slots, place);
}
