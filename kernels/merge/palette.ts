// The nearest colour of the palette, with features counted in whole eighths. Of colours c, that nearest to x has the
// greatest 2 x·c − c·c. This score is kept times 32, which leaves five bits for the colour's number.
import { at, get, set } from '../memory';
import { COLOURS } from './bins';
import { plane, planeCount } from './window';

/** By colour, five vectors: the constant of its score, and its features two by two, each in all lanes. */
const table = memory.data(16 * 5 * COLOURS, 16);

/** `palette` has `planeCount` features of i16 for each colour. */
export function setPalette(palette: usize): void {
  memory.fill(table, 0, 16 * 5 * COLOURS);
  for (let colour: u32 = 0; colour < COLOURS; colour++) {
    const record = at<v128>(table, 5 * colour);
    let constant: i32 = COLOURS - 1 - colour;
    for (let index: u32 = 0; index < planeCount; index++) {
      const eighths = <i32>get<i16>(palette, colour * planeCount + index) >> 3;
      constant -= 32 * eighths * eighths;
      for (let lane: u32 = 0; lane < 4; lane++)
        set<i16>(at<v128>(record, 1 + (index >> 1)), 2 * lane + (index & 1), <i16>(8 * eighths));
    }
    v128.store(record, i32x4.splat(constant));
  }
}

function eighthsAt(index: u32, p: u32): v128 {
  return v128.and(v128.load(at<i16>(plane(min(index, planeCount - 1)), p)), i16x8.splat(~7));
}

function lowPairs(index: u32, p: u32): v128 {
  return i16x8.shuffle(eighthsAt(index, p), eighthsAt(index + 1, p), 0, 8, 1, 9, 2, 10, 3, 11);
}

function highPairs(index: u32, p: u32): v128 {
  return i16x8.shuffle(eighthsAt(index, p), eighthsAt(index + 1, p), 4, 12, 5, 13, 6, 14, 7, 15);
}

function addProducts(score: v128, first: v128, second: v128, features: usize): v128 {
  const products = i32x4.add(
    i32x4.dot_i16x8_s(first, v128.load(features)),
    i32x4.dot_i16x8_s(second, v128.load(features, 16)),
  );
  return i32x4.add(score, products);
}

/** Fills `colours` with a u32 for each of `count` pixels from `start` on. */
export function nearestColours(start: u32, count: u32, colours: usize): void {
  const end = at<v128>(table, 5 * COLOURS);
  for (let x: u32 = 0; x < count; x += 8) {
    const p = start + x;
    const low0 = lowPairs(0, p);
    const high0 = highPairs(0, p);
    const low2 = lowPairs(2, p);
    const high2 = highPairs(2, p);
    let low = i32x4.splat(i32.MIN_VALUE);
    let high = low;
    if (planeCount <= 4)
      for (let record = table; record < end; record += 160) {
        low = i32x4.max_s(low, addProducts(v128.load(record), low0, low2, record + 16));
        high = i32x4.max_s(high, addProducts(v128.load(record), high0, high2, record + 16));
        low = i32x4.max_s(low, addProducts(v128.load(record, 80), low0, low2, record + 96));
        high = i32x4.max_s(high, addProducts(v128.load(record, 80), high0, high2, record + 96));
      }
    else {
      const low4 = lowPairs(4, p);
      const high4 = highPairs(4, p);
      const low6 = lowPairs(6, p);
      const high6 = highPairs(6, p);
      for (let record = table; record < end; record += 80) {
        const constant = v128.load(record);
        low = i32x4.max_s(low, addProducts(addProducts(constant, low0, low2, record + 16), low4, low6, record + 48));
        high = i32x4.max_s(
          high,
          addProducts(addProducts(constant, high0, high2, record + 16), high4, high6, record + 48),
        );
      }
    }
    v128.store(at<u32>(colours, x), v128.andnot(i32x4.splat(COLOURS - 1), low));
    v128.store(at<u32>(colours, x + 4), v128.andnot(i32x4.splat(COLOURS - 1), high));
  }
}
