// One band's part of each region's record. Its sums are of the differences from a sample of the region, since sums of
// plain squares would lose a small deviation from a large mean.
import { arenaMark, at, get, releaseTo, reserve } from '../memory';
import { height, width } from './cell';
import { Run, runAt, runCount } from './runs';
import { recordOf } from './shapes';
import { slotCount } from './slots';

@unmanaged
class BandSums {
  count: f64 = 0;
  min: f64 = 0;
  max: f64 = 0;
  origin: f64 = 0;
  sum: f64 = 0;
  squares: f64 = 0;
}

/** The same for integers, lane by lane. */
@unmanaged
class Lanes {
  min: v128 = i16x8.splat(0);
  max: v128 = i16x8.splat(0);
  sum: v128 = i32x4.splat(0);
  squares: v128 = i64x2.splat(0);
  count: u32 = 0;
}

const LANES_BYTES: u32 = 80;

function startOf(run: Run): u32 {
  return (run.z * height + run.y) * width + run.x;
}

function sumsOf(slot: u32, field: u32): BandSums {
  return changetype<BandSums>(at<f64>(recordOf(slot), field));
}

/** Samples that are not finite are left out. The band's fields start at `field`. */
export function sumFloats(samples: usize, field: u32): void {
  for (let index: u32 = 0; index < runCount; index++) {
    const run = runAt(index);
    const sums = sumsOf(run.slot, field);
    const end = startOf(run) + run.length;
    let i = startOf(run);
    if (sums.count === 0) {
      while (i < end && !F64.isFinite(get<f64>(samples, i))) i++;
      if (i === end) continue;
      sums.min = sums.max = sums.origin = get<f64>(samples, i);
    }
    const origin = sums.origin;
    let low = f64x2.splat(sums.min);
    let high = f64x2.splat(sums.max);
    let count: u32 = 0;
    let sum: f64 = 0;
    let squares: f64 = 0;
    for (; i < end; i++) {
      const value = get<f64>(samples, i);
      if (!F64.isFinite(value)) continue;
      // The scalar minimum and maximum take branches.
      low = f64x2.pmin(low, f64x2.splat(value));
      high = f64x2.pmax(high, f64x2.splat(value));
      count++;
      sum += value - origin;
      squares += (value - origin) * (value - origin);
    }
    sums.min = f64x2.extract_lane(low, 0);
    sums.max = f64x2.extract_lane(high, 0);
    sums.count += count;
    sums.sum += sum;
    sums.squares += squares;
  }
}

function addRun<Sample>(lanes: Lanes, samples: usize, length: u32, bias: v128, nodata: v128, anyNodata: v128): void {
  let low = lanes.min;
  let high = lanes.max;
  let sum = lanes.sum;
  let squares = lanes.squares;
  let count: u32 = 0;
  for (let done: u32 = 0; done < length; done += 8) {
    const from = at<Sample>(samples, done);
    const stored = sizeof<Sample>() === 1 ? v128.load8x8_u(from) : v128.load(from);
    const inRun = i16x8.lt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16>(length - done)));
    const valid = v128.andnot(inRun, v128.and(i16x8.eq(stored, nodata), anyNodata));
    const values = v128.and(v128.xor(stored, bias), valid);
    low = i16x8.min_s(low, v128.or(values, v128.andnot(i16x8.splat(i16.MAX_VALUE), valid)));
    high = i16x8.max_s(high, v128.or(values, v128.andnot(i16x8.splat(i16.MIN_VALUE), valid)));
    sum = i32x4.add(sum, i32x4.extadd_pairwise_i16x8_s(values));
    const pairs = i32x4.dot_i16x8_s(values, values);
    squares = i64x2.add(squares, i64x2.add(i64x2.extend_low_i32x4_u(pairs), i64x2.extend_high_i32x4_u(pairs)));
    count += popcnt(i16x8.bitmask(valid));
  }
  lanes.min = low;
  lanes.max = high;
  lanes.sum = sum;
  lanes.squares = squares;
  lanes.count += count;
}

function storeLanes(lanes: Lanes, sums: BandSums, bias: i32): void {
  const address = changetype<usize>(lanes);
  let low: i64 = i16.MAX_VALUE;
  let high: i64 = i16.MIN_VALUE;
  let sum: i64 = 0;
  for (let lane: u32 = 0; lane < 8; lane++) {
    low = min<i64>(low, get<i16>(address + offsetof<Lanes>('min'), lane));
    high = max<i64>(high, get<i16>(address + offsetof<Lanes>('max'), lane));
    if (lane < 4) sum += get<i32>(address + offsetof<Lanes>('sum'), lane);
  }
  const count = <i64>lanes.count;
  const squares = i64x2.extract_lane(lanes.squares, 0) + i64x2.extract_lane(lanes.squares, 1);
  sums.count = <f64>count;
  sums.min = sums.origin = <f64>(low + bias);
  sums.max = <f64>(high + bias);
  sums.sum = <f64>(sum - count * low);
  sums.squares = <f64>(squares - 2 * low * sum + count * low * low);
}

/** For u8, i16 and u16. Lanes are signed, so `bias` is 32768 for u16, and otherwise 0. */
export function sumIntegers(samples: usize, field: u32, bytes: u32, bias: i32, anyNodata: bool, nodata: i32): void {
  const mark = arenaMark();
  const all = reserve(slotCount * LANES_BYTES);
  memory.fill(all, 0, slotCount * LANES_BYTES);
  for (let slot: u32 = 0; slot < slotCount; slot++) {
    changetype<Lanes>(all + slot * LANES_BYTES).min = i16x8.splat(i16.MAX_VALUE);
    changetype<Lanes>(all + slot * LANES_BYTES).max = i16x8.splat(i16.MIN_VALUE);
  }
  const flip = i16x8.splat(<i16>bias);
  const missing = i16x8.splat(<i16>nodata);
  const skips = i16x8.splat(anyNodata ? -1 : 0);
  for (let index: u32 = 0; index < runCount; index++) {
    const run = runAt(index);
    const lanes = changetype<Lanes>(all + run.slot * LANES_BYTES);
    const first = samples + startOf(run) * bytes;
    if (bytes === 1) addRun<u8>(lanes, first, run.length, flip, missing, skips);
    else addRun<u16>(lanes, first, run.length, flip, missing, skips);
  }
  for (let slot: u32 = 0; slot < slotCount; slot++) {
    const lanes = changetype<Lanes>(all + slot * LANES_BYTES);
    if (lanes.count > 0) storeLanes(lanes, sumsOf(slot, field), bias);
  }
  releaseTo(mark);
}
