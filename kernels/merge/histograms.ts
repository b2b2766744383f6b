// The histograms of a block's pieces.
import { at, get, reserveArray, set } from '../memory';
import { BINS, COLOURS, OCTAVES } from './bins';
import { keys, orientations } from './gradient';
import { nearestColours } from './palette';
import { columns, pieceCount, pieces, rowStart, rows, slices } from './pieces';

/** The exponent of a key whose gradient is ⅛ of a unit a pixel, where the first octave starts. */
const FIRST_EXPONENT = 127 + 6;

function increment(histograms: usize, bin: u32): void {
  set<u32>(histograms, bin, get<u32>(histograms, bin) + 1);
}

/** `colours` and `textures` are room for a row. */
function countRow(start: u32, counts: usize, colours: usize, textures: usize): void {
  nearestColours(start, columns, colours);
  for (let x: u32 = 0; x < columns; x += 4) {
    const exponents = i32x4.shr_u(v128.load(at<u32>(keys, start + x)), 23);
    const logs = i32x4.shr_s(i32x4.sub(exponents, i32x4.splat(FIRST_EXPONENT)), 1);
    const octaves = i32x4.min_s(i32x4.max_s(logs, i32x4.splat(0)), i32x4.splat(OCTAVES - 1));
    // The upper four octaves are the strong ones.
    const turns = v128.or(v128.and(octaves, i32x4.splat(4)), v128.load16x4_u(at<i16>(orientations, start + x)));
    v128.store(at<u32>(textures, x), v128.or(octaves, i32x4.shl(turns, 16)));
  }
  for (let x: u32 = 0, end = columns, row = at<u32>(pieces, start); x < end; x++) {
    const histograms = at<u32>(counts, BINS * get<u32>(row, x));
    increment(histograms, get<u32>(colours, x));
    increment(histograms, COLOURS + get<u16>(textures, 2 * x));
    increment(histograms, COLOURS + OCTAVES + get<u16>(textures, 2 * x + 1));
  }
}

/**
 * Gives the address of a list of u32, of which the first is how many follow. For each piece it has count × 256 + bin
 * for each bin in use, and then a 0.
 */
export function listHistograms(): usize {
  const colours = reserveArray<u32>(columns);
  const textures = reserveArray<u32>(columns);
  const counts = reserveArray<u32>(BINS * (pieceCount + 1));
  memory.fill(counts, 0, 4 * BINS * (pieceCount + 1));
  for (let row: u32 = 0; row < rows * slices; row++) countRow(rowStart(row), counts, colours, textures);

  const list = reserveArray<u32>((BINS + 1) * pieceCount + 1);
  let length: u32 = 1;
  for (let piece: u32 = 1; piece <= pieceCount; piece++) {
    for (let bin: u32 = 0; bin < BINS; bin++) {
      const count = get<u32>(counts, BINS * piece + bin);
      set<u32>(list, length, (count << 8) | bin);
      length += <u32>(count !== 0);
    }
    set<u32>(list, length++, 0);
  }
  set<u32>(list, 0, length - 1);
  return list;
}
