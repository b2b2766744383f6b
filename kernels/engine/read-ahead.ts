// A replay visits the components in no order, and a volume has more of them than the cache holds. Each step would wait
// for memory in turn, since its branches depend on what it finds. A loop that only reads has many loads under way at
// once, so one runs ahead of the replay. WebAssembly has no prefetch instruction.
import { parentOf, recordOf } from './components';
import { firstVertex, secondVertex } from './events';
import { ITEM_BYTES, payloadOf } from './sort';
import { vertexCount } from './vertices';

const ITEMS_AHEAD: usize = 256;
/** The components of a graph this small stay in the cache. */
const CACHED_VERTICES: u32 = 1 << 15;

/** Exported, so that the compiler keeps the reads. */
export let sumOfReads: usize = 0;

/** An anchor has something else in place of a second vertex, for which any vertex will do. */
function otherVertex(event: usize): u32 {
  return min(secondVertex(event), vertexCount - 1);
}

/**
 * Brings the components of the next few items into the cache, and returns the item at which to call it again.
 * With them come the same vertices' entries in the array `also`, whose entries take `alsoBytes`; both may be 0.
 */
export function readAhead(items: usize, last: usize, also: usize, alsoBytes: usize): usize {
  if (vertexCount <= CACHED_VERTICES) return last;
  const end = min(last, items + ITEMS_AHEAD * ITEM_BYTES);
  let sum: usize = 0;
  for (let item = items; item < end; item += ITEM_BYTES) sum += firstVertex(payloadOf(item));
  for (let item = items; item < end; item += ITEM_BYTES) {
    const a = firstVertex(payloadOf(item));
    const b = otherVertex(payloadOf(item));
    sum +=
      parentOf(recordOf(a)) + parentOf(recordOf(b)) + load<u8>(also + a * alsoBytes) + load<u8>(also + b * alsoBytes);
  }
  for (let item = items; item < end; item += ITEM_BYTES) {
    const a = recordOf(firstVertex(payloadOf(item)));
    const b = recordOf(otherVertex(payloadOf(item)));
    sum += parentOf(parentOf(parentOf(a))) + parentOf(parentOf(parentOf(b)));
  }
  sumOfReads = sum;
  return end;
}
