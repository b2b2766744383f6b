// Replays a tile's merges on the samples, for the range of each merge and the events that the border has to hear of.
import { at, get, reserveArray, set } from '../memory';
import { eventBytes, extentOf, setEvent, setExtent } from './events';
import { frame, samples } from './gradient';
import { Box, gather, pixelCount } from './grid';
import { MERGE_LEVEL, MERGE_OFFSET, MERGE_ROOTS, ON_BORDER } from './kruskal';
import { greater, LANES, lesser, setLanes } from './lanes';
import { Level } from './level';
import { bands, distanceLanes } from './norm';
import { firstOf, pair, secondOf, TILE } from './tile';

// The extent of each root's component in the band at hand.
const LOW = memory.data((TILE + 16) * sizeof<Level>(), 16);
const HIGH = memory.data((TILE + 16) * sizeof<Level>(), 16);
/** A byte for each merge: whether it widened the winner in any band. */
const WIDENED = memory.data(TILE + 64, 16);
export const MERGE_RANGE = memory.data((TILE + 16) * sizeof<Level>(), 16);
/** The vertex, in the block's border graph, of each border pixel. */
export const VERTEX = memory.data(TILE * 4, 16);

// The extent after each merge, band after band.
let mergedLow: usize = 0;
let mergedHigh: usize = 0;

function replayBand(merges: u32, lows: usize, highs: usize): void {
  for (let merge: u32 = 0; merge < merges; merge++) {
    const roots = get<u32>(MERGE_ROOTS, merge);
    const winner = firstOf(roots);
    const lowBefore = get<Level>(LOW, winner);
    const highBefore = get<Level>(HIGH, winner);
    const low = lesser(lowBefore, get<Level>(LOW, secondOf(roots)));
    const high = greater(highBefore, get<Level>(HIGH, secondOf(roots)));
    set<Level>(LOW, winner, low);
    set<Level>(HIGH, winner, high);
    set<Level>(lows, merge, low);
    set<Level>(highs, merge, high);
    set<u8>(WIDENED, merge, get<u8>(WIDENED, merge) | <u8>(low < lowBefore) | <u8>(high > highBefore));
  }
}

/** Fills MERGE_RANGE. It reserves arrays that `reportToBorder` reads, which the caller releases. */
export function measureMerges(tile: Box, merges: u32): void {
  mergedLow = reserveArray<Level>(bands * merges);
  mergedHigh = reserveArray<Level>(bands * merges);
  memory.fill(WIDENED, 0, merges + 64);
  for (let band: u32 = 0; band < bands; band++) {
    gather(LOW, tile, at<Level>(samples, band * pixelCount(frame)), frame);
    memory.copy(HIGH, LOW, pixelCount(tile) * sizeof<Level>());
    replayBand(merges, at<Level>(mergedLow, band * merges), at<Level>(mergedHigh, band * merges));
  }
  const bandBytes = <usize>merges * sizeof<Level>();
  for (let merge: u32 = 0; merge < merges; merge += LANES)
    setLanes(MERGE_RANGE, merge, distanceLanes(at<Level>(mergedLow, merge), at<Level>(mergedHigh, merge), bandBytes));
}

/** A bit for each of 64 merges that links two border components or widens one. */
function newsFrom(start: u32): u64 {
  let news: u64 = 0;
  for (let i: u32 = 0; i < 64; i += 8) {
    const offsets = at<u32>(MERGE_OFFSET, start + i);
    const onBorder = i16x8.shuffle(v128.load(offsets), v128.load(offsets, 16), 1, 3, 5, 7, 9, 11, 13, 15);
    const score = i16x8.add(onBorder, v128.load8x8_u(WIDENED + start + i));
    news |= (<u64>i16x8.bitmask(i16x8.gt_s(score, i16x8.splat(1)))) << i;
  }
  return news;
}

/** A link is the border graph's business from here on, so it is turned into a merge of the spare pixel with itself. */
function report(event: usize, merge: u32, merges: u32, spare: u32): void {
  const roots = get<u32>(MERGE_ROOTS, merge);
  const links = get<u32>(MERGE_OFFSET, merge) >= ON_BORDER * 2;
  const other = select<u32>(secondOf(roots), firstOf(roots), links);
  setEvent(event, get<u32>(VERTEX, firstOf(roots)), get<u32>(VERTEX, other), get<Level>(MERGE_LEVEL, merge));
  for (let band: u32 = 0; band < bands; band++) {
    const index = band * merges + merge;
    setExtent(extentOf(event), band, get<Level>(mergedLow, index), get<Level>(mergedHigh, index));
  }
  set<u32>(MERGE_ROOTS, merge, select<u32>(pair(spare, spare), roots, links));
  set<u32>(MERGE_OFFSET, merge, select<u32>(0, get<u32>(MERGE_OFFSET, merge), links));
}

/** Appends an event for each merge that the border has to hear of, and returns the end of the list. */
export function reportToBorder(pixels: u32, merges: u32, event: usize): usize {
  memory.fill(at<u32>(MERGE_OFFSET, merges), 0, 64 * 4);
  for (let start: u32 = 0; start < merges; start += 64)
    for (let news = newsFrom(start); news !== 0; news &= news - 1) {
      report(event, start + <u32>ctz(news), merges, pixels);
      event += eventBytes();
    }
  return event;
}
