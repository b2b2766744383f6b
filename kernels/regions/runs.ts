// The cell as runs: stretches of a row that have one label. Each region in the cell has a slot, in the order of labels.
import { get, reserveArray, set } from '../memory';
import { bitsOf, depth, height, indexOf, labels, same, width } from './cell';

@unmanaged
export class Run {
  x: u16 = 0;
  y: u16 = 0;
  z: u16 = 0;
  length: u16 = 0;
  slot: u32 = 0;
}

export let runCount: u32 = 0;
export let slotCount: u32 = 0;
/** The label of each slot. */
export let slotLabels: usize = 0;
let runs: usize = 0;
/** A hash table with linear probing, from a label plus one to its slot. */
let keys: usize = 0;
let slots: usize = 0;
let tableBits: u32 = 0;

export function runAt(index: u32): Run {
  return changetype<Run>(runs + index * offsetof<Run>());
}

function placeOf(label: u32): u32 {
  let place = (label * 0x9e3779b1) >> (32 - tableBits);
  while (get<u32>(keys, place) !== label + 1 && get<u32>(keys, place) !== 0)
    place = (place + 1) & ((1 << tableBits) - 1);
  return place;
}

function addRun(start: u32, end: u32, y: u32, z: u32, label: u32): void {
  const place = inline.always(placeOf(label));
  if (get<u32>(keys, place) === 0) {
    set<u32>(keys, place, label + 1);
    set<u32>(slotLabels, slotCount++, label);
  }
  const run = runAt(runCount++);
  run.x = <u16>start;
  run.y = <u16>y;
  run.z = <u16>z;
  run.length = <u16>(end - start);
  run.slot = place;
}

/** Lists the runs of all labels from `least` to `most`. The caller sorts `slotLabels`, and then calls `assignSlots`. */
export function findRuns(least: u32, most: u32): u32 {
  const pixels = width * height * depth;
  tableBits = 33 - clz(pixels - 1);
  keys = reserveArray<u32>(1 << tableBits);
  slots = reserveArray<u32>(1 << tableBits);
  slotLabels = reserveArray<u32>(pixels);
  runs = reserveArray<u8>(pixels * offsetof<Run>());
  memory.fill(keys, 0, 4 << tableBits);
  runCount = slotCount = 0;
  for (let z: u32 = 0; z < depth; z++)
    for (let y: u32 = 0; y < height; y++) {
      const row = indexOf(0, y, z);
      for (let x: u32 = 0, start: u32 = 0; x < width; x += 16) {
        let lasts = bitsOf(v128.not(inline.always(same(row + x, row + x + 1))), width - x);
        if (width - x <= 16) lasts |= 1 << (width - x - 1);
        for (; lasts; lasts &= lasts - 1) {
          const end = x + ctz(lasts) + 1;
          const label = get<u32>(labels, row + start);
          if (label - least <= most - least) inline.always(addRun(start, end, y, z, label));
          start = end;
        }
      }
    }
  return slotCount;
}

export function assignSlots(): void {
  for (let slot: u32 = 0; slot < slotCount; slot++) set<u32>(slots, placeOf(get<u32>(slotLabels, slot)), slot);
  for (let index: u32 = 0; index < runCount; index++) runAt(index).slot = get<u32>(slots, runAt(index).slot);
}
