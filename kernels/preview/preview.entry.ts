// Reduces rows of an edge map to one row of preview cells, in f32 whatever the levels are. Lengths are multiples of 4.
import { at, reserveArray, resetArena } from '../memory';

let row: usize = 0;
/** By column. */
let peaks: usize = 0;
let sums: usize = 0;
let columns: u32 = 0;

/** Returns the place for rows of levels going in, and of keys coming out. */
export function prepare(length: u32): usize {
  resetArena();
  columns = length;
  row = reserveArray<f64>(length);
  peaks = reserveArray<f32>(length);
  sums = reserveArray<f32>(length);
  return row;
}

export function clear(): void {
  memory.fill(row, 0, 8 * columns);
  memory.fill(peaks, 0, 4 * columns);
  memory.fill(sums, 0, 4 * columns);
}

function fourLevels<T>(levels: usize): v128 {
  if (isFloat<T>() && sizeof<T>() === 4) return v128.load(levels);
  if (isFloat<T>()) {
    const first = f32x4.demote_f64x2_zero(v128.load(levels));
    return f32x4.shuffle(first, f32x4.demote_f64x2_zero(v128.load(levels, 16)), 0, 1, 4, 5);
  }
  if (sizeof<T>() === 4) return f32x4.convert_i32x4_u(v128.load(levels));
  if (sizeof<T>() === 2) return f32x4.convert_i32x4_s(v128.load16x4_u(levels));
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(v128.load8x8_u(levels)));
}

function addRowOf<T>(row: usize, peaks: usize, sums: usize, columns: u32): void {
  for (let x: u32 = 0; x < columns; x += 4) {
    const levels = inline.always(fourLevels<T>(at<T>(row, x)));
    v128.store(at<f32>(peaks, x), f32x4.pmax(v128.load(at<f32>(peaks, x)), levels));
    v128.store(at<f32>(sums, x), f32x4.add(v128.load(at<f32>(sums, x)), levels));
  }
}

/** Adds the row to the columns' maxima and sums. */
export function addRow(levelBytes: u32, float: bool): void {
  if (levelBytes === 1) addRowOf<u8>(row, peaks, sums, columns);
  else if (levelBytes === 2) addRowOf<u16>(row, peaks, sums, columns);
  else if (levelBytes === 8) addRowOf<f64>(row, peaks, sums, columns);
  else if (float) addRowOf<f32>(row, peaks, sums, columns);
  else addRowOf<u32>(row, peaks, sums, columns);
}

function evens(pairs: usize): v128 {
  return f32x4.shuffle(v128.load(pairs), v128.load(pairs, 16), 0, 2, 4, 6);
}

function odds(pairs: usize): v128 {
  return f32x4.shuffle(v128.load(pairs), v128.load(pairs, 16), 1, 3, 5, 7);
}

/** Joins the columns two by two, which leaves `length` of them. */
function halve(length: u32): void {
  for (let x: u32 = 0; x < length; x += 4) {
    v128.store(at<f32>(peaks, x), f32x4.pmax(evens(at<f32>(peaks, 2 * x)), odds(at<f32>(peaks, 2 * x))));
    v128.store(at<f32>(sums, x), f32x4.add(evens(at<f32>(sums, 2 * x)), odds(at<f32>(sums, 2 * x))));
  }
}

/**
 * Joins the columns into `cells` cells, and writes log √(peak · sum) of each as a u16, 256 to the octave: the bits of a
 * positive float are nearly its logarithm.
 */
export function writeKeys(cells: u32): void {
  for (let length = columns / 2; length >= cells; length /= 2) halve(length);
  for (let x: u32 = 0; x < cells; x += 4) {
    const logs = i32x4.shr_u(i32x4.add(v128.load(at<f32>(peaks, x)), v128.load(at<f32>(sums, x))), 16);
    v128.store64_lane(at<u16>(row, x), i16x8.narrow_i32x4_u(logs, logs), 0);
  }
}
