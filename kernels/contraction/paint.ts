// Paints a hierarchy over one tile. Its atoms are ranked as a drawing of the tree would show them, so two of them meet
// at the highest level in the gaps between their ranks. A sparse table gives that in constant time (Bender and
// Farach-Colton, "The LCA problem revisited", 2000).
import { at, get, set } from '../memory';
import { vertexCount } from './graph';
import { bytesOf, isFloatType, levelOf, WEIGHTS } from './keys';
import { loserOf, MERGES, mergeCount, winnerOf } from './kruskal';
import { LABELS, labelOf } from './lakes';
import { plantSingletons } from './sets';
import { itemKey } from './sort';
import { directions, MARGIN, PIXELS, pixels, stepOf } from './tile';

/** Each set is a linked list that starts at its root. By root, its last atom, or 0 once it has lost a merge. */
const LASTS = memory.data(2 * (PIXELS + 1), 16);
/** By atom, the next one or 0, and as f64 the level at which the two meet. */
const NEXTS = memory.data(2 * (PIXELS + 1), 16);
const MEETINGS = memory.data(8 * (PIXELS + 1), 16);
/** By atom; 0 for atom 0 alone. Atoms that meet at level 0 have one rank. */
const RANKS = memory.data(2 * (PIXELS + 1), 16);
/** As f64. Entry `k * ranks + r` is the highest of the 2^k gaps after rank r. */
const GAPS = memory.data(8 * (16 * PIXELS + 2), 16);

/** Fills the first row of GAPS, and gives the number of ranks. */
function rankAtoms(): u32 {
  const atoms = vertexCount;
  plantSingletons(LASTS, atoms);
  memory.fill(NEXTS, 0, 2 * atoms);
  memory.fill(MEETINGS, 0, 8 * atoms);
  for (let m: u32 = 0, end = mergeCount; m < end; m++) {
    const last = get<u16>(LASTS, winnerOf(m));
    set<u16>(NEXTS, last, <u16>loserOf(m));
    set<f64>(MEETINGS, last, inline.always(levelOf(itemKey(MERGES, m))));
    set<u16>(LASTS, winnerOf(m), get<u16>(LASTS, loserOf(m)));
    set<u16>(LASTS, loserOf(m), 0);
  }
  let rank: u32 = 1;
  for (let root: u32 = 1; root < atoms; root++)
    for (let atom = get<u16>(LASTS, root) ? root : 0; atom !== 0; atom = get<u16>(NEXTS, atom)) {
      set<u16>(RANKS, atom, <u16>rank);
      set<u64>(GAPS, rank, get<u64>(MEETINGS, atom));
      rank += <u32>(get<u64>(MEETINGS, atom) !== 0);
    }
  return rank + 1;
}

function tabulate(ranks: u32): void {
  for (let half: u32 = 1, row = GAPS; half * 2 < ranks; half *= 2, row = at<f64>(row, ranks))
    for (let r: u32 = 0; r + half * 2 < ranks; r += 2)
      v128.store(at<f64>(row, ranks + r), f64x2.pmax(v128.load(at<f64>(row, r)), v128.load(at<f64>(row, r + half))));
}

function levelBetween(low: u32, high: u32, ranks: u32): f64 {
  const k: u32 = 31 - clz(high - low);
  const row = at<f64>(GAPS, k * ranks);
  // Levels are in the order of their bits, and a choice between integers needs no branch.
  return reinterpret<f64>(max(get<i64>(row, low), get<i64>(row, high - (1 << k))));
}

/** A bit for each of eight pixels that has another rank than its neighbour, where neither is 0. */
function contoursAt(p: u32, step: u32): u32 {
  const here = v128.load(at<u16>(LABELS, p));
  const there = v128.load(at<u16>(LABELS, p + step));
  return i16x8.bitmask(v128.or(i16x8.eq(here, there), i16x8.eq(i16x8.min_u(here, there), i16x8.splat(0)))) ^ 0xff;
}

function paintLevels<Level>(ranks: u32): void {
  memory.fill(WEIGHTS, 0, directions * pixels * sizeof<Level>());
  for (let direction: u32 = 0; direction < directions; direction++) {
    const map = at<Level>(WEIGHTS, direction * pixels);
    const step = stepOf(direction);
    for (let start: u32 = 0, end = pixels; start < end; start += 64) {
      let flags: u64 = 0;
      for (let i: u32 = 0; i < 64; i += 8) flags |= (<u64>inline.always(contoursAt(start + i, step))) << i;
      for (; flags !== 0; flags &= flags - 1) {
        const p = start + <u32>ctz(flags);
        const a = labelOf(p);
        const b = labelOf(p + step);
        set<Level>(map, p, <Level>inline.always(levelBetween(min(a, b), max(a, b), ranks)));
      }
    }
  }
}

/** From the merges, and the atoms in LABELS, to an edge map in WEIGHTS. Only the owned pixels' entries mean anything. */
export function paint(type: u32): void {
  const ranks = rankAtoms();
  const bytes = bytesOf(type);
  for (let p: u32 = 0, end = pixels; p < end; p++) set<u16>(LABELS, p, get<u16>(RANKS, labelOf(p)));
  memory.fill(at<u16>(LABELS, pixels), 0, 2 * MARGIN);
  tabulate(ranks);
  if (bytes === 8) paintLevels<f64>(ranks);
  else if (isFloatType(type)) paintLevels<f32>(ranks);
  else if (bytes === 4) paintLevels<u32>(ranks);
  else if (bytes === 2) paintLevels<u16>(ranks);
  else paintLevels<u8>(ranks);
}
