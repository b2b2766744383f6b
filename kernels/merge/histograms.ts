// The histograms of a block's pieces.
import { at, get, reserveArray, set } from '../memory';
import { BINS, COLOURS, TEXTURES } from './bins';
import { keys } from './gradient';
import { nearestColours } from './palette';
import { columns, pieceCount, pieces, rowStart, rows, slices } from './pieces';

/** The exponent of a key whose gradient is ⅛ of a unit a pixel, where the first octave starts. */
const FIRST_EXPONENT = 127 + 6;

function countRow(start: u32, counts: usize, colours: usize, textures: usize): void {
  nearestColours(start, columns, colours);
  for (let x: u32 = 0; x < columns; x += 4) {
    const exponents = i32x4.shr_u(v128.load(at<u32>(keys, start + x)), 23);
    const octaves = i32x4.shr_s(i32x4.sub(exponents, i32x4.splat(FIRST_EXPONENT)), 1);
    const bins = i32x4.min_s(i32x4.max_s(octaves, i32x4.splat(0)), i32x4.splat(TEXTURES - 1));
    v128.store(at<u32>(textures, x), i32x4.add(bins, i32x4.splat(COLOURS)));
  }
  for (let x: u32 = 0, end = columns, row = at<u32>(pieces, start); x < end; x++) {
    const histogram = at<u32>(counts, BINS * get<u32>(row, x));
    const colour = at<u32>(histogram, get<u32>(colours, x));
    const texture = at<u32>(histogram, get<u32>(textures, x));
    store<u32>(colour, load<u32>(colour) + 1);
    store<u32>(texture, load<u32>(texture) + 1);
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
