// The first part of each region's record. src/core/regions/sums.ts describes the fields.
import { at, get, reserveArray } from '../memory';
import { countBorders, TOUCH_BIT } from './borders';
import { indexOf } from './cell';
import { Run, runAt, runCount } from './runs';
import { slotCount, slotLabels } from './slots';

@unmanaged
class Sums {
  label: f64 = 0;
  pixels: f64 = 0;
  minX: f64 = 0;
  minY: f64 = 0;
  minZ: f64 = 0;
  maxX: f64 = 0;
  maxY: f64 = 0;
  maxZ: f64 = 0;
  originX: f64 = 0;
  originY: f64 = 0;
  originZ: f64 = 0;
  x: f64 = 0;
  y: f64 = 0;
  z: f64 = 0;
  xx: f64 = 0;
  yy: f64 = 0;
  zz: f64 = 0;
  xy: f64 = 0;
  xz: f64 = 0;
  yz: f64 = 0;
  border0: f64 = 0;
  border1: f64 = 0;
  border2: f64 = 0;
  touchesMask: f64 = 0;
}

/** A 1 in each of eight bytes. */
const EACH_BYTE: u64 = u64.MAX_VALUE / 255;

let records: usize = 0;
let recordLength: u32 = 0;

export function recordOf(slot: u32): usize {
  return at<f64>(records, slot * recordLength);
}

/** Gives the place of the records, each of `fields` numbers, all zero. */
export function beginRecords(fields: u32): usize {
  recordLength = fields;
  records = reserveArray<f64>(slotCount * fields);
  memory.fill(records, 0, 8 * slotCount * fields);
  for (let slot: u32 = 0; slot < slotCount; slot++) changetype<Sums>(recordOf(slot)).label = get<u32>(slotLabels, slot);
  return records;
}

/** Adds `n` pixels from (x, y, z). Runs come in raster order. */
function addMoments(sums: Sums, x: f64, y: f64, z: f64, n: f64): void {
  if (sums.pixels === 0) {
    sums.minX = sums.originX = x;
    sums.minY = sums.originY = y;
    sums.minZ = sums.originZ = z;
  }
  sums.pixels += n;
  sums.minX = select(x, sums.minX, x < sums.minX);
  sums.minY = select(y, sums.minY, y < sums.minY);
  sums.maxX = select(x + n - 1, sums.maxX, x + n - 1 > sums.maxX);
  sums.maxY = select(y, sums.maxY, y > sums.maxY);
  sums.maxZ = z;
  const middle = x - sums.originX + (n - 1) * 0.5;
  const dy = y - sums.originY;
  const dz = z - sums.originZ;
  sums.x += n * middle;
  sums.y += n * dy;
  sums.z += n * dz;
  sums.xx += n * middle * middle + (n * (n * n - 1)) / 12;
  sums.yy += n * dy * dy;
  sums.zz += n * dz * dz;
  sums.xy += n * middle * dy;
  sums.xz += n * middle * dz;
  sums.yz += n * dy * dz;
}

/** The sum of the two-bit counts in eight bytes. */
function sumCounts(word: u64): u32 {
  return <u32>(((word & (3 * EACH_BYTE)) * EACH_BYTE) >> 56);
}

function addBorders(sums: Sums, run: Run, counts: usize): void {
  const start = counts + indexOf(run.x, run.y, run.z);
  let first: u32 = 0;
  let second: u32 = 0;
  let third: u32 = 0;
  let any: u64 = 0;
  for (let done: u32 = 0; done < run.length; done += 8) {
    const word = load<u64>(start + done) & (u64.MAX_VALUE >> (64 - 8 * min<u32>(8, run.length - done)));
    first += sumCounts(word);
    second += sumCounts(word >> 2);
    third += sumCounts(word >> 4);
    any |= word;
  }
  sums.border0 += first;
  sums.border1 += second;
  sums.border2 += third;
  if (any & (TOUCH_BIT * EACH_BYTE)) sums.touchesMask = 1;
}

/** The cell's corner is at (x, y, z) in the image. */
export function sumShapes(x: f64, y: f64, z: f64, anyMasked: bool, masked: u32): void {
  const counts = countBorders(anyMasked, masked);
  for (let index: u32 = 0; index < runCount; index++) {
    const run = runAt(index);
    const sums = changetype<Sums>(recordOf(run.slot));
    addMoments(sums, x + run.x, y + run.y, z + run.z, run.length);
    addBorders(sums, run, counts);
  }
}
