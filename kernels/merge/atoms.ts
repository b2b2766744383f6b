// From basins to atoms. In each round, every region under a limit joins the neighbour that adds least to the sum of
// squares (Ward, "Hierarchical grouping to optimize an objective function", 1963). The limit doubles up to the grain.
// Neighbours with exactly the same mean join too, so that a flat zone ends up in one piece.
import { at, get, reserve, reserveArray, set } from '../memory';
import { findBasins, labels, parents } from './basins';
import { numberTrees, unite } from './forest';
import { prepareLanes, zipHigh, zipLow } from './lanes';
import { highs, listPairs, lows, pairCount, renamePairs } from './pairs';
import { sharpPlane } from './sharp';
import { planeCount, size } from './window';

/** The first round has a limit of at least this, unless the grain is less. */
const FIRST_LIMIT: u32 = 6;
/** The sums of a basin this large could pass 32 bits. Only a flat zone gets there. */
const HUGE_AREA: u32 = 1 << 17;

/** A region has one vector, or two: its area and three sums of features, and then four more sums. */
let vectors: u32 = 0;
let sums: usize = 0;
/** Laid out as the sums, but as f32: 1 ÷ area, and the means. */
let means: usize = 0;
/** By region, as u64: the cost of its best choice, and then that neighbour. */
let choices: usize = 0;
let twinPairs: usize = 0;

function addTo(to: usize, lanes: v128): void {
  v128.store(to, i32x4.add(v128.load(to), lanes));
}

/** Lanes past the last plane repeat it, and are ignored. */
function planeOfLane(lane: u32): usize {
  return sharpPlane(min(lane - 1, planeCount - 1));
}

function sumPixels(vector: u32): void {
  const to = at<v128>(sums, vector);
  const shift = 3 + vectors;
  const first = planeOfLane(4 * vector);
  const second = planeOfLane(4 * vector + 1);
  const third = planeOfLane(4 * vector + 2);
  const fourth = planeOfLane(4 * vector + 3);
  for (let p: u32 = 0, end = size, basins = labels; p < end; p += 4) {
    const a = vector ? v128.load16x4_s(at<i16>(first, p)) : i32x4.splat(1);
    const b = v128.load16x4_s(at<i16>(second, p));
    const c = v128.load16x4_s(at<i16>(third, p));
    const d = v128.load16x4_s(at<i16>(fourth, p));
    addTo(to + (get<u32>(basins, p) << shift), zipLow(zipLow(a, c), zipLow(b, d)));
    addTo(to + (get<u32>(basins, p + 1) << shift), zipHigh(zipLow(a, c), zipLow(b, d)));
    addTo(to + (get<u32>(basins, p + 2) << shift), zipLow(zipHigh(a, c), zipHigh(b, d)));
    addTo(to + (get<u32>(basins, p + 3) << shift), zipHigh(zipHigh(a, c), zipHigh(b, d)));
  }
}

/** A huge basin counts as a smaller one with the features of its root. */
function shrinkHugeBasins(count: u32): void {
  for (let basin: u32 = 1, p: u32 = 0; basin < count; basin++) {
    const record = at<v128>(sums, basin * vectors);
    if (load<u32>(record) < HUGE_AREA) continue;
    while (get<u32>(labels, p) !== basin) p++;
    store<u32>(record, HUGE_AREA / 8);
    for (let index: u32 = 0; index < planeCount; index++)
      set<i32>(record, index + 1, <i32>get<i16>(sharpPlane(index), get<u32>(parents, p) - 1) * (HUGE_AREA / 8));
  }
}

function findMeans(count: u32): void {
  for (let vector: u32 = 0; vector < vectors; vector++) {
    const used = i32x4.le_s(i32x4(0, 1, 2, 3), i32x4.splat(planeCount - 4 * vector));
    for (let region: u32 = 0; region < count; region++) {
      const record = at<v128>(sums, region * vectors);
      const lanes = v128.load(at<v128>(record, vector));
      const totals = f32x4.convert_i32x4_s(v128.and(vector ? lanes : i32x4.replace_lane(lanes, 0, 1), used));
      const area = f32x4.convert_i32x4_s(v128.load32_splat(record));
      v128.store(at<v128>(means, region * vectors + vector), f32x4.div(totals, area));
    }
  }
}

/** The differences of a pair's means. With `signs` set in the first lane, that one holds the sum. */
function contrastOf(pair: u32, from: usize, shift: u32, signs: v128): v128 {
  const other = v128.load(from + (get<u32>(highs, pair) << shift));
  return f32x4.sub(v128.load(from + (get<u32>(lows, pair) << shift)), v128.xor(other, signs));
}

function square(lanes: v128): v128 {
  return f32x4.mul(lanes, lanes);
}

/** Fills `costs` for the pairs from `start` to `end`, and for up to three after them. */
function findCosts(start: u32, end: u32, costs: usize): void {
  const shift = 3 + vectors;
  for (let pair = start; pair < end; pair += 4) {
    let squares = f32x4.splat(0);
    let inverseAreas = squares;
    for (let vector: u32 = 0; vector < vectors; vector++) {
      const from = at<v128>(means, vector);
      const signs = i32x4.replace_lane(i32x4.splat(0), 0, vector ? 0 : 0x80000000);
      const a = contrastOf(pair, from, shift, signs);
      const b = contrastOf(pair + 1, from, shift, signs);
      const c = contrastOf(pair + 2, from, shift, signs);
      const d = contrastOf(pair + 3, from, shift, signs);
      const first = zipLow(zipLow(a, c), zipLow(b, d));
      if (vector) squares = f32x4.add(squares, square(first));
      else inverseAreas = first;
      squares = f32x4.add(squares, square(zipHigh(zipLow(a, c), zipLow(b, d))));
      squares = f32x4.add(squares, square(zipLow(zipHigh(a, c), zipHigh(b, d))));
      squares = f32x4.add(squares, square(zipHigh(zipHigh(a, c), zipHigh(b, d))));
    }
    v128.store(at<f32>(costs, pair - start), f32x4.div(squares, inverseAreas));
  }
}

const PAIRS_AT_ONCE: u32 = 1024;
const costs = memory.data(4 * PAIRS_AT_ONCE, 16);

/** Fills `choices`, and `twins` with the pairs that cost nothing. Gives the number of those. */
function chooseNeighbours(count: u32, twins: usize): u32 {
  let twinCount: u32 = 0;
  const best = choices;
  memory.fill(best, 0xff, 8 * count);
  v128.store(at<u32>(lows, pairCount), i32x4.splat(0));
  v128.store(at<u32>(highs, pairCount), i32x4.splat(0));
  for (let start: u32 = 0; start < pairCount; start += PAIRS_AT_ONCE) {
    const end = min(pairCount, start + PAIRS_AT_ONCE);
    findCosts(start, end, costs);
    for (let pair = start, low = lows, high = highs; pair < end; pair++) {
      // Floats that are not negative are in the order of their bits.
      const cost = (<u64>get<u32>(costs, pair - start)) << 32;
      const a = get<u32>(low, pair);
      const b = get<u32>(high, pair);
      set<u64>(best, a, min(get<u64>(best, a), cost | b));
      set<u64>(best, b, min(get<u64>(best, b), cost | a));
      set<u32>(twins, twinCount, pair);
      twinCount += <u32>(cost === 0);
    }
  }
  return twinCount;
}

/** Gives each region its new number in `names`, and returns how many there are now. */
function joinSmallRegions(count: u32, limit: u32, forest: usize, names: usize): u32 {
  findMeans(count);
  const twinCount = chooseNeighbours(count, twinPairs);
  for (let region: u32 = 0; region < count; region++) {
    const choice = get<i32>(choices, 2 * region);
    const joins = <u32>(get<u32>(sums, 4 * vectors * region) < limit) & <u32>(choice >= 0);
    set<u32>(forest, region, region ^ ((region ^ choice) & -joins));
  }
  // Of two regions that chose each other, this makes the first a root.
  for (let region: u32 = 0; region < count; region++)
    set<u32>(forest, region, get<u32>(forest, get<u32>(forest, region)));
  for (let twin: u32 = 0; twin < twinCount; twin++)
    unite(forest, get<u32>(lows, get<u32>(twinPairs, twin)), get<u32>(highs, get<u32>(twinPairs, twin)));
  const joined = numberTrees(forest, count, names);
  // The means have served, so their room takes the new sums.
  const totals = means;
  memory.fill(totals, 0, 16 * vectors * joined);
  for (let vector: u32 = 0; vector < vectors; vector++)
    for (let region: u32 = 0; region < count; region++)
      addTo(
        at<v128>(totals, get<u32>(names, region) * vectors + vector),
        v128.load(at<v128>(sums, region * vectors + vector)),
      );
  means = sums;
  sums = totals;
  return joined;
}

function rename(array: usize, count: u32, names: usize): void {
  for (let index: u32 = 0; index < count; index++) set<u32>(array, index, get<u32>(names, get<u32>(array, index)));
}

/** Fills `labels` with the atoms of the window. */
export function findAtoms(grain: u32, throughSlices: bool): void {
  prepareLanes();
  const basins = findBasins(throughSlices);
  vectors = planeCount > 3 ? 2 : 1;
  listPairs();
  sums = reserve(16 * vectors * basins);
  means = reserve(16 * vectors * basins);
  choices = reserveArray<u64>(basins);
  twinPairs = reserveArray<u32>(pairCount);
  const atomOfBasin = reserveArray<u32>(basins);
  const names = reserveArray<u32>(basins);
  memory.fill(sums, 0, 16 * vectors * basins);
  for (let vector: u32 = 0; vector < vectors; vector++) sumPixels(vector);
  shrinkHugeBasins(basins);
  for (let basin: u32 = 0; basin < basins; basin++) set<u32>(atomOfBasin, basin, basin);

  let halvings = 0;
  while (grain >> (halvings + 1) >= FIRST_LIMIT) halvings++;
  for (let count = basins; halvings >= 0; halvings--) {
    count = joinSmallRegions(count, grain >> halvings, parents, names);
    rename(atomOfBasin, basins, names);
    if (halvings > 0) renamePairs(names, count, choices);
  }
  rename(labels, size, atomOfBasin);
}
