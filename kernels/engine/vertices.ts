// Numbers border pixels as the vertices of a graph. Neighbouring regions overlap, and a pixel that they share gets one
// number: that alone joins them, with no edges across seams.
import { get, reserveArray, set } from '../memory';
import { boxOf, indexIn, interiorOf, pixelCount } from './grid';

export const NONE: u32 = u32.MAX_VALUE;
export let vertexCount: u32 = 0;

const GOLDEN_RATIO: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;

// An open-addressed table of vertices, keyed by the pixel's index in the whole image.
let slots: usize = 0;
let slotBits: u32 = 0;
let keys: usize = 0;
let imageWidth: u64 = 0;
let imageHeight: u64 = 0;

/** Starts a graph with at most `capacity` vertices. */
export function openGraph(width: u32, height: u32, capacity: u32): void {
  imageWidth = width;
  imageHeight = height;
  vertexCount = 0;
  slotBits = 32 - clz(capacity + capacity / 4 + 1);
  slots = reserveArray<u32>(1 << slotBits);
  memory.fill(slots, 0xff, 4 << slotBits);
  keys = reserveArray<u64>(capacity);
}

function vertexAt(key: u64): u32 {
  let slot = <u32>((key * GOLDEN_RATIO) >> (64 - slotBits));
  for (; get<u32>(slots, slot) !== NONE; slot = (slot + 1) & ((1 << slotBits) - 1))
    if (get<u64>(keys, get<u32>(slots, slot)) === key) return get<u32>(slots, slot);
  set<u32>(slots, slot, vertexCount);
  set<u64>(keys, vertexCount, key);
  return vertexCount++;
}

export function borderLength(region: usize): u32 {
  // The two counts may wrap around in a huge region; their difference does not.
  return pixelCount(boxOf(region)) - pixelCount(interiorOf(region));
}

/**
 * Returns the vertex of each of a region's border pixels, in raster order, followed by as many indices of those
 * pixels in the region's box.
 */
export function addBorder(region: usize): usize {
  const box = boxOf(region);
  const interior = interiorOf(region);
  const length = borderLength(region);
  const border = reserveArray<u32>(2 * length);
  let i: u32 = 0;
  for (let z = box.z; z < box.z + box.depth && i < length; z++)
    for (let y = box.y; y < box.y + box.height; y++) {
      const crossesInterior =
        <u32>(z - interior.z) < <u32>interior.depth && <u32>(y - interior.y) < <u32>interior.height;
      const rowKey = (<u64>z * imageHeight + y) * imageWidth;
      for (let x = box.x; x < box.x + box.width; x++) {
        if (crossesInterior && x === interior.x) x += interior.width;
        if (x === box.x + box.width) break;
        set<u32>(border, i, vertexAt(rowKey + x));
        set<u32>(border, length + i++, indexIn(box, x, y, z));
      }
    }
  return border;
}
