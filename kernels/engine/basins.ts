// One round of Borůvka's algorithm ("O jistém problému minimálním", 1926), in vector lanes: each pixel descends along its
// lightest edge, whose weight is its height, until it comes to a seed. The pixels that come to one seed are a basin.
//
//     pixel    ·──3─▶S◀─1──·  4  S◀─2──·      A pixel descends to one that is lower, or as high and earlier. It is
//     height   3     1     1     2     2      connected to its seed from its own height on, and to nothing before
//     basin    1     1     1     2     2      that, so Kruskal's algorithm is left with the edges between basins.
//
// Basin 0 is the masked pixels. The border's vertices follow in order: they may have lighter edges outside, so all are seeds.
import { at, get, set } from '../memory';
import { valid } from './gradient';
import { Box, directions, MAX_DIRECTIONS, pixelCount, stepIn } from './grid';
import { bitsOf, fillLanes, getLanes, highest, LANES, minLanes, setLanes } from './lanes';
import { Level } from './level';
import { zeroMeansEqual } from './norm';
import { addItem, ITEM_BYTES, itemAt, keyAt, openItems, payloadOf, setPayload, sortItems } from './sort';
import { firstOf, PIXELS, pair, secondOf } from './tile';
import { Border } from './vertices';
import { candidatesOf, VALID, weightsOf } from './weights';

const HEIGHTS = memory.data(2 * PIXELS * sizeof<Level>(), 16);
/** For each pixel, in every byte of a Level, the entry of STEPS by which it descends. Entry 0 is a seed's. */
const DESCENTS = memory.data(PIXELS * sizeof<Level>(), 16);
const STEPS = memory.data((2 * MAX_DIRECTIONS + 1) * 4, 16);
const SLOPE_ITEMS = memory.data(2 * PIXELS * <i32>ITEM_BYTES, 16);

/** The basin of each pixel. */
export const BASINS = memory.data(2 * PIXELS * 2, 16);
/** The seed of each basin. */
export const SEEDS = memory.data(PIXELS * 2, 16);
export let basinCount: u32 = 0;

/** The slopes: the pixels outside their seed's flat zone, in order of height. An item pairs one with its basin. */
export let slopes: usize = 0;
export let slopeCount: u32 = 0;

function measureHeights(tile: Box): void {
  const count = pixelCount(tile);
  fillLanes(HEIGHTS, count, v128.splat<Level>(highest()));
  for (let direction: u32 = 0; direction < directions; direction++) {
    const after = weightsOf(direction);
    const before = at<Level>(after, -stepIn(tile, direction));
    for (let p: u32 = 0; p < count; p += LANES)
      setLanes(HEIGHTS, p, minLanes(getLanes(HEIGHTS, p), minLanes(getLanes(before, p), getLanes(after, p))));
  }
}

/** Offers each pixel its two candidate edges in one direction. Of several that lead down, the last in STEPS wins. */
function offerDescents(count: u32, direction: u32, step: u32): void {
  const weights = weightsOf(direction);
  const candidates = candidatesOf(direction);
  const backward = i8x16.splat(<i8>(2 * direction + 2));
  const forward = i8x16.splat(<i8>(2 * direction + 1));
  set<u32>(STEPS, 2 * direction + 1, step);
  set<u32>(STEPS, 2 * direction + 2, -step);
  for (let p: u32 = 0; p < count; p += LANES) {
    const height = getLanes(HEIGHTS, p);
    const back = v128.and(getLanes(candidates, p - step), v128.eq<Level>(getLanes(weights, p - step), height));
    // Across its lightest edge a neighbour is never higher.
    const asHigh = v128.eq<Level>(getLanes(HEIGHTS, p + step), height);
    const on = v128.and(getLanes(candidates, p), v128.andnot(v128.eq<Level>(getLanes(weights, p), height), asHigh));
    const offer = i8x16.max_u(v128.and(back, backward), v128.and(on, forward));
    setLanes(DESCENTS, p, i8x16.max_u(getLanes(DESCENTS, p), offer));
  }
}

export function findDescents(tile: Box): void {
  measureHeights(tile);
  set<u32>(STEPS, 0, 0);
  memory.fill(DESCENTS, 0, pixelCount(tile) * sizeof<Level>());
  for (let direction: u32 = 0; direction < directions; direction++)
    offerDescents(pixelCount(tile), direction, stepIn(tile, direction));
}

function stepFrom(pixel: u32): u32 {
  return load<u32>(<u32>load<u8>(pixel * sizeof<Level>(), DESCENTS) * 4, STEPS);
}

export function basinOf(pixel: u32): u32 {
  return load<u16>(pixel * 2, BASINS);
}

function setBasin(pixel: u32, basin: u32): void {
  store<u16>(pixel * 2, <u16>basin, BASINS);
}

/** Makes a basin of each vertex of the border, and clears its flag in VALID, which then marks the pixels with no basin. */
function seedBorder(pixels: u32, border: Border): void {
  if (valid) memory.fill(BASINS, 0, pixels * 2);
  basinCount = border.length + 1;
  set<u16>(SEEDS, 0, 0);
  memory.copy(at<u16>(SEEDS, 1), border.pixels, border.length * 2);
  for (let basin: u32 = 1, end = basinCount; basin < end; basin++) {
    const pixel: u32 = get<u16>(SEEDS, basin);
    setBasin(pixel, select<u32>(basin, 0, get<u8>(VALID, pixel * sizeof<Level>())));
    set<Level>(VALID, pixel, 0);
  }
}

/** Labels the seeds and their flat zones, and lists the slopes with the pixel below each. Returns the bits that their keys use. */
export function seedBasins(pixels: u32): u64 {
  const zero = v128.splat<Level>(0);
  const flatZones = i32x4.splat(-i32(zeroMeansEqual()));
  let next = basinCount;
  let item = SLOPE_ITEMS;
  let usedBits: u64 = 0;
  openItems();
  // Taking 64 flags at a time leaves one mispredicted branch in 64 pixels.
  for (let start: u32 = 0; start < pixels; start += 64) {
    let free: u64 = 0;
    let bottom: u64 = 0;
    for (let i: u32 = 0; i < 64; i += LANES) {
      const flat = v128.and(v128.eq<Level>(getLanes(HEIGHTS, start + i), zero), flatZones);
      free |= (<u64>bitsOf(getLanes(VALID, start + i))) << i;
      bottom |= (<u64>bitsOf(v128.or(flat, i8x16.eq(getLanes(DESCENTS, start + i), zero)))) << i;
    }
    // At height 0 a pixel can only descend to an earlier one, which has its basin already.
    for (let flags = free & bottom; flags !== 0; flags &= flags - 1) {
      const p = start + <u32>ctz(flags);
      const step = stepFrom(p);
      setBasin(p, select<u32>(basinOf(p + step), next, step));
      set<u16>(SEEDS, next, <u16>p);
      next += <u32>(step === 0);
    }
    for (let flags = free & ~bottom; flags !== 0; flags &= flags - 1) {
      const p = start + <u32>ctz(flags);
      const key = keyAt(at<Level>(HEIGHTS, p));
      addItem(item, key, pair(p, p + stepFrom(p)));
      item += ITEM_BYTES;
      usedBits |= key;
    }
  }
  basinCount = next;
  slopeCount = <u32>((item - SLOPE_ITEMS) / ITEM_BYTES);
  return usedBits;
}

export function labelBasins(tile: Box, border: Border): void {
  findDescents(tile);
  seedBorder(pixelCount(tile), border);
  const usedBits = seedBasins(pixelCount(tile));
  slopes = sortItems(SLOPE_ITEMS, itemAt(SLOPE_ITEMS, PIXELS), slopeCount, usedBits);
  // The sort is stable, so every pixel comes after the one to which it descends.
  for (let item = slopes, end = itemAt(slopes, slopeCount); item < end; item += ITEM_BYTES) {
    const pixel = firstOf(payloadOf(item));
    const basin = basinOf(secondOf(payloadOf(item)));
    setBasin(pixel, basin);
    setPayload(item, pair(pixel, basin));
  }
}
