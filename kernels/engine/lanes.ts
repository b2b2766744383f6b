// Levels, one at a time and a vector at a time.
import { at } from '../memory';
import { Level } from './level';

export const LANES: u32 = 16 / sizeof<Level>();

export function highest(): Level {
  return isFloat<Level>() ? <Level>Infinity : <Level>-1;
}

export function lowest(): Level {
  return isFloat<Level>() ? <Level>-Infinity : 0;
}

export function getLanes(array: usize, index: u32): v128 {
  return v128.load(at<Level>(array, index));
}

export function setLanes(array: usize, index: u32, lanes: v128): void {
  v128.store(at<Level>(array, index), lanes);
}

// For floats, pmin and pmax are one instruction each; min and max spend several on NaN, which is always masked.
export function minLanes(a: v128, b: v128): v128 {
  if (isFloat<Level>()) return v128.pmin<Level>(a, b);
  else return v128.min<Level>(a, b);
}

export function maxLanes(a: v128, b: v128): v128 {
  if (isFloat<Level>()) return v128.pmax<Level>(a, b);
  else return v128.max<Level>(a, b);
}

/** A bit for each lane of a comparison. */
export function bitsOf(flags: v128): u32 {
  if (sizeof<Level>() === 1) return i8x16.bitmask(flags);
  if (sizeof<Level>() === 2) return i16x8.bitmask(flags);
  return sizeof<Level>() === 4 ? i32x4.bitmask(flags) : i64x2.bitmask(flags);
}

export function firstLane(lanes: v128): Level {
  return v128.extract_lane<Level>(lanes, 0);
}

// A scalar choice between floats would compile to a branch, so those go through a vector register.
export function lesser(a: Level, b: Level): Level {
  if (isFloat<Level>()) return firstLane(minLanes(v128.splat<Level>(a), v128.splat<Level>(b)));
  else return min<Level>(a, b);
}

export function greater(a: Level, b: Level): Level {
  if (isFloat<Level>()) return firstLane(maxLanes(v128.splat<Level>(a), v128.splat<Level>(b)));
  else return max<Level>(a, b);
}

export const PAIR_BYTES: usize = 2 * sizeof<Level>();

/** Copies two levels that lie side by side. */
export function copyPair(to: usize, from: usize): void {
  if (PAIR_BYTES === 2) store<u16>(to, load<u16>(from));
  else if (PAIR_BYTES === 4) store<u32>(to, load<u32>(from));
  else if (PAIR_BYTES === 8) store<u64>(to, load<u64>(from));
  else v128.store(to, v128.load(from));
}

export function fillLanes(array: usize, count: u32, lanes: v128): void {
  for (let i: u32 = 0; i < count; i += LANES) setLanes(array, i, lanes);
}
