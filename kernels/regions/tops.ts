// The tops of a flat cell, sorted by label. src/core/regions/tops.ts describes them.
import { get, reserveArray, set } from '../memory';
import { bitsOf, height, indexOf, labels, rowStep, same, width } from './cell';
import { beginSlots, noteLabel, numberSlots, slotAt, slotCount, slotLabels } from './slots';

@unmanaged
class Top {
  x: u16 = 0;
  y: u16 = 0;
  /** Its label, and then that label's place among the slots. */
  key: u32 = 0;
}

export let topCount: u32 = 0;
let tops: usize = 0;

function topAt(index: u32): Top {
  return changetype<Top>(tops + index * offsetof<Top>());
}

/** Lists the tops in raster order, and gives the number of their slots. Needs a margin of one pixel. */
export function findTops(): u32 {
  tops = reserveArray<u8>((width * height + 1) * offsetof<Top>());
  let count: u32 = 0;
  for (let y: u32 = 0; y < height; y++)
    for (let x: u32 = 0; x < width; x += 16) {
      const here = indexOf(x, y, 0);
      const goesOn = v128.andnot(inline.always(same(here, here - 1)), inline.always(same(here, here - 1 - rowStep)));
      const begins = v128.not(v128.or(inline.always(same(here, here - rowStep)), goesOn));
      for (let left = bitsOf(begins, width - x); left; left &= left - 1) {
        const top = topAt(count);
        top.x = <u16>(x + ctz(left));
        top.y = <u16>y;
        top.key = get<u32>(labels, here + ctz(left));
        count += <u32>(top.key !== 0);
      }
    }
  topCount = count;
  beginSlots(count + 1);
  for (let index: u32 = 0; index < count; index++) {
    const label = topAt(index).key;
    topAt(index).key = inline.always(noteLabel(label));
  }
  return slotCount;
}

/** Gives the place of the tops' records. The cell's first corner has the raster index `first`, in rows of `stride`. */
export function recordTops(first: f64, stride: f64): usize {
  numberSlots();
  // A counting sort.
  const next = reserveArray<u32>(slotCount + 1);
  memory.fill(next, 0, 4 * (slotCount + 1));
  for (let index: u32 = 0; index < topCount; index++) {
    const after = slotAt(topAt(index).key) + 1;
    set<u32>(next, after, get<u32>(next, after) + 1);
  }
  for (let slot: u32 = 1; slot < slotCount; slot++)
    set<u32>(next, slot, get<u32>(next, slot) + get<u32>(next, slot - 1));
  const records = reserveArray<f64>(2 * topCount);
  for (let index: u32 = 0; index < topCount; index++) {
    const top = topAt(index);
    const slot = slotAt(top.key);
    const rank = get<u32>(next, slot);
    set<u32>(next, slot, rank + 1);
    set<f64>(records, 2 * rank, get<u32>(slotLabels, slot));
    set<f64>(records, 2 * rank + 1, first + stride * top.y + top.x);
  }
  return records;
}
