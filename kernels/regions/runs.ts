// The cell as runs: stretches of a row that have one label.
import { get, reserveArray } from '../memory';
import { bitsOf, depth, height, indexOf, labels, same, width } from './cell';
import { beginSlots, noteLabel, numberSlots, slotAt, slotCount } from './slots';

@unmanaged
export class Run {
  x: u16 = 0;
  y: u16 = 0;
  z: u16 = 0;
  length: u16 = 0;
  slot: u32 = 0;
}

export let runCount: u32 = 0;
let runs: usize = 0;

export function runAt(index: u32): Run {
  return changetype<Run>(runs + index * offsetof<Run>());
}

function addRun(start: u32, end: u32, y: u32, z: u32, label: u32): void {
  const run = runAt(runCount++);
  run.x = <u16>start;
  run.y = <u16>y;
  run.z = <u16>z;
  run.length = <u16>(end - start);
  run.slot = inline.always(noteLabel(label));
}

/** Lists the runs of all labels from `least` to `most`, and gives the number of their slots. */
export function findRuns(least: u32, most: u32): u32 {
  const pixels = width * height * depth;
  beginSlots(pixels);
  runs = reserveArray<u8>(pixels * offsetof<Run>());
  runCount = 0;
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

/** Gives each run its slot, once the slots are sorted. */
export function assignSlots(): void {
  numberSlots();
  for (let index: u32 = 0; index < runCount; index++) runAt(index).slot = slotAt(runAt(index).slot);
}
