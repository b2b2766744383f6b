// Merging in rounds. Every region chooses its cheapest border, and the cheapest share of those choices is carried out.
// As in Borůvka's algorithm (1926) the choices form a forest, and any number of regions can join one neighbour at once.
// So a round removes a fixed share of the regions in a few passes over the borders, whatever the shape of the graph.
import { at, get, reserveArray, set } from '../memory';
import { beginContracting, changed, contractBorders, living, parents } from './contract';
import { unite } from './forest';
import {
  absorb,
  atomCount,
  borderCount,
  borders,
  CONTRAST,
  COST,
  describeRegion,
  HIGH,
  LENGTH,
  RECORD,
  setBorderCount,
  WEAKEST,
} from './graph';
import { selectRank, sortByUpperHalf } from './sort';

let livingCount: u32 = 0;
/** By region, as u64: the cost of its cheapest border, above the neighbour there. */
let choices: usize = 0;
/** By region: the address of that border. */
let chosen: usize = 0;
/** As u64, in the order of `living`: the cost of each region's choice, above the region. */
let queue: usize = 0;
let spare: usize = 0;
/** The two atoms of each border that there was at the start. */
let ends: usize = 0;
/** Three arrays of `atomCount` words: each merge's first atom, its second, and its level. */
let merges: usize = 0;
let mergeCount: u32 = 0;
let lastLevel: u32 = 0;

/** Floats that are not negative are in the order of their bits, so these compare as cost first, then `low`. */
function withCost(cost: u32, low: u32): u64 {
  return ((<u64>cost) << 32) | low;
}

function offer(region: u32, choice: u64, border: usize): void {
  const best = get<u64>(choices, region);
  const held = get<usize>(chosen, region);
  set<u64>(choices, region, min(best, choice));
  set<usize>(chosen, region, held ^ ((held ^ border) & -(<u32>(choice < best))));
}

/** Closes the gaps between borders and between living regions, and fills `queue`. */
function chooseBorders(): void {
  for (let index: u32 = 0; index < livingCount; index++) set<u64>(choices, get<u32>(living, index), u64.MAX_VALUE);
  let kept = borders;
  for (let border = borders, end = border + RECORD * borderCount; border < end; border += RECORD) {
    const a = load<u32>(border);
    const b = load<u32>(border, HIGH);
    const cost = load<u32>(border, COST);
    const gone = <u32>(load<u32>(border, LENGTH) === 0);
    v128.store(kept, v128.load(border));
    v128.store(kept, v128.load(border, 16), 16);
    offer(a, withCost(cost, b) | -(<u64>gone), kept);
    offer(b, withCost(cost, a) | -(<u64>gone), kept);
    kept += RECORD * (gone ^ 1);
  }
  setBorderCount(<u32>(kept - borders) / RECORD);

  let count: u32 = 0;
  for (let index: u32 = 0; index < livingCount; index++) {
    const region = get<u32>(living, index);
    const choice = get<u64>(choices, region);
    set<u8>(changed, region, 0);
    set<u32>(living, count, region);
    set<u64>(queue, count, withCost(<u32>(choice >> 32), region));
    count += <u32>(choice !== u64.MAX_VALUE);
  }
  livingCount = count;
}

/** Gives the number of regions that have a border. */
export function beginRounds(): u32 {
  choices = reserveArray<u64>(atomCount + 1);
  chosen = reserveArray<usize>(atomCount + 1);
  queue = reserveArray<u64>(atomCount);
  spare = reserveArray<u64>(atomCount);
  merges = reserveArray<u32>(3 * atomCount);
  mergeCount = 0;
  lastLevel = 0;
  livingCount = atomCount;
  beginContracting();
  for (let atom: u32 = 1; atom <= atomCount; atom++) describeRegion(atom);
  contractBorders(livingCount);
  chooseBorders();
  ends = reserveArray<u64>(borderCount);
  for (let index: u32 = 0; index < borderCount; index++) {
    const border = borders + RECORD * index;
    const contrast = <f32>(load<f64>(border, CONTRAST) / <f64>load<u32>(border, LENGTH));
    set<u64>(ends, index, load<u64>(border));
    store<u64>(border, withCost(reinterpret<u32>(contrast), index), WEAKEST);
  }
  return livingCount;
}

/** Leaves the `count` cheapest choices in `queue`, but only the first of two regions that chose each other. */
function keepCheapest(count: u32): u32 {
  const last = selectRank(queue, livingCount, count - 1, spare);
  let kept: u32 = 0;
  for (let index: u32 = 0; index < livingCount; index++) {
    const item = get<u64>(queue, index);
    const neighbour = get<u32>(choices, 2 * <u32>item);
    const repeats = <u32>(neighbour < <u32>item) & <u32>(get<u32>(choices, 2 * neighbour) === <u32>item);
    set<u64>(queue, kept, item);
    kept += <u32>(item <= last) & (repeats ^ 1);
  }
  return kept;
}

/** Carries out the choices in `queue`, and leaves in place of each region the weakest place of its border. */
function joinRegions(count: u32): void {
  for (let index: u32 = 0; index < count; index++) {
    const region = get<u32>(queue, 2 * index);
    unite(parents, region, get<u32>(choices, 2 * region));
    set<u32>(queue, 2 * index, load<u32>(get<usize>(chosen, region), WEAKEST));
  }
  // A parent is lower than its child, so it has its root by the time that the child asks.
  let lost: u32 = 0;
  for (let index: u32 = 0; index < livingCount; index++) {
    const region = get<u32>(living, index);
    const root = get<u32>(parents, get<u32>(parents, region));
    set<u32>(parents, region, root);
    set<u32>(spare, lost, region);
    lost += <u32>(root !== region);
  }
  let grown: u32 = 0;
  for (let index: u32 = 0; index < lost; index++) {
    const region = get<u32>(spare, index);
    const root = get<u32>(parents, region);
    absorb(root, region);
    set<u32>(spare, grown, root);
    grown += get<u8>(changed, root) ^ 1;
    set<u8>(changed, root, 1);
  }
  for (let index: u32 = 0; index < grown; index++) describeRegion(get<u32>(spare, index));
}

function recordMerges(count: u32): void {
  sortByUpperHalf(queue, count, spare);
  for (let index: u32 = 0; index < count; index++, mergeCount++) {
    // The next float up has the next bits.
    lastLevel = max(get<u32>(queue, 2 * index + 1), lastLevel + 1);
    const atoms = at<u64>(ends, get<u32>(queue, 2 * index));
    set<u32>(merges, mergeCount, load<u32>(atoms));
    set<u32>(merges, atomCount + mergeCount, load<u32>(atoms, 4));
    set<u32>(merges, 2 * atomCount + mergeCount, lastLevel);
  }
}

/** Carries out the `count` cheapest choices, and gives the number of regions that still have a border. */
export function mergeRound(count: u32): u32 {
  const joins = keepCheapest(count);
  joinRegions(joins);
  recordMerges(joins);
  contractBorders(livingCount);
  chooseBorders();
  return livingCount;
}

export function listMerges(): usize {
  return merges;
}

export function countMerges(): u32 {
  return mergeCount;
}
