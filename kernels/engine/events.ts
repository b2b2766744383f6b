// An event says that from some level on two border vertices are connected, in a component whose values cover at least
// some extent. It is a link if the vertices differ, and otherwise a widening. Summaries and contexts are lists of events.
//
//     │ a: u32 │ b: u32 │ level │ low, high of band 0 │ low, high of band 1 │ …
//                               └──────────────── extent ─────────────────────┘
import { at, get, set } from '../memory';
import { copyPair, highest, lowest, maxLanes, minLanes, PAIR_BYTES } from './lanes';
import { Level } from './level';
import { bands, distance } from './norm';

export function extentBytes(): usize {
  return 2 * bands * sizeof<Level>();
}

export function eventBytes(): usize {
  return 8 + sizeof<Level>() + extentBytes();
}

export function firstVertex(event: usize): u32 {
  return load<u32>(event);
}

export function secondVertex(event: usize): u32 {
  return load<u32>(event, 4);
}

export function levelAddress(event: usize): usize {
  return event + 8;
}

export function eventLevel(event: usize): Level {
  return load<Level>(levelAddress(event));
}

export function extentOf(event: usize): usize {
  return event + 8 + sizeof<Level>();
}

export function setVertices(event: usize, a: u32, b: u32): void {
  store<u32>(event, a);
  store<u32>(event, b, 4);
}

export function setEvent(event: usize, a: u32, b: u32, level: Level): void {
  setVertices(event, a, b);
  store<Level>(levelAddress(event), level);
}

export function setExtent(extent: usize, band: u32, low: Level, high: Level): void {
  set<Level>(extent, 2 * band, low);
  set<Level>(extent, 2 * band + 1, high);
}

export function clearExtent(extent: usize): void {
  for (let band: u32 = 0; band < bands; band++) setExtent(extent, band, highest(), lowest());
}

export function copyExtent(target: usize, source: usize, bytes: usize): void {
  let i: usize = 0;
  do {
    copyPair(target + i, source + i);
    i += PAIR_BYTES;
  } while (i < bytes);
}

function widenFloats(pair: usize, other: usize): bool {
  const before = sizeof<Level>() === 4 ? v128.load64_zero(pair) : v128.load(pair);
  const added = sizeof<Level>() === 4 ? v128.load64_zero(other) : v128.load(other);
  const low = minLanes(before, added);
  const high = maxLanes(before, added);
  const after = sizeof<Level>() === 4 ? i32x4.shuffle(low, high, 0, 5, 2, 3) : i64x2.shuffle(low, high, 0, 3);
  if (sizeof<Level>() === 4) v128.store64_lane(pair, after, 0);
  else v128.store(pair, after);
  return v128.any_true(v128.xor(before, after));
}

function widenIntegers(pair: usize, other: usize): bool {
  const low = get<Level>(pair, 0);
  const high = get<Level>(pair, 1);
  const addedLow = get<Level>(other, 0);
  const addedHigh = get<Level>(other, 1);
  setExtent(pair, 0, min(low, addedLow), max(high, addedHigh));
  return <bool>(<u32>(addedLow < low) | <u32>(addedHigh > high));
}

/** Makes an extent cover another too. Returns 1 if it had to grow, and otherwise 0. */
export function widen(extent: usize, other: usize, bytes: usize): u32 {
  let grown: u32 = 0;
  let i: usize = 0;
  do {
    if (isFloat<Level>()) grown |= <u32>inline.always(widenFloats(extent + i, other + i));
    else grown |= <u32>inline.always(widenIntegers(extent + i, other + i));
    i += PAIR_BYTES;
  } while (i < bytes);
  return grown;
}

/** A component that no event has widened is flat. */
export function rangeOf(extent: usize): Level {
  if (get<Level>(extent, 0) > get<Level>(extent, 1)) return 0;
  return distance(extent, at<Level>(extent, 1), 2 * sizeof<Level>());
}
