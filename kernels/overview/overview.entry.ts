// Halves a plane: each square of 2 × 2 samples becomes one. At an odd side, the last samples stand for their squares.
import { reserve, resetArena } from '../memory';

/** The rules, as src/io/write/overview.ts numbers them. Any other takes the square's first sample. */
const HIGHEST = 1;
const HIGHEST_FLOAT = 2;
const MEAN_OF_BYTES = 3;

const ORDER = memory.data(16, 16);

let input: usize = 0;
let output: usize = 0;

/** Makes room for a plane of this many bytes, and returns where it goes. */
export function prepare(bytes: u32): usize {
  resetArena();
  input = reserve(bytes);
  output = reserve(bytes);
  return input;
}

function combined(a: v128, b: v128, size: u32, rule: i32): v128 {
  if (rule === HIGHEST) return size === 1 ? i8x16.max_u(a, b) : size === 2 ? i16x8.max_u(a, b) : i32x4.max_u(a, b);
  if (rule === HIGHEST_FLOAT) return size === 4 ? f32x4.pmax(a, b) : f64x2.pmax(a, b);
  return rule === MEAN_OF_BYTES ? i8x16.avgr_u(a, b) : a;
}

/** The swizzle that brings the even samples into the low half of a vector, and the odd ones into the high half. */
function evensThenOdds(size: u32): v128 {
  for (let byte: u32 = 0; byte < 8; byte++) {
    const even = 2 * byte - (byte % size);
    store<u8>(ORDER + byte, even);
    store<u8>(ORDER + byte, even + size, 8);
  }
  return v128.load(ORDER);
}

/** Returns where the result starts. What runs over the end of one of its rows, the next replaces. */
export function halve(width: u32, height: u32, size: u32, rule: i32): usize {
  const order = evensThenOdds(size);
  const rowBytes = width * size;
  const halfBytes = ((width + 1) >> 1) * size;
  for (let y: u32 = 0; y < height; y += 2) {
    const upper = input + y * rowBytes;
    const lower = y + 1 < height ? upper + rowBytes : upper;
    const out = output + (y >> 1) * halfBytes;
    for (let x: u32 = 0; x < rowBytes; x += 16) {
      const columns = i8x16.swizzle(
        inline.always(combined(v128.load(upper + x), v128.load(lower + x), size, rule)),
        order,
      );
      const odds = v128.shuffle<u64>(columns, columns, 1, 1);
      v128.store64_lane(out + (x >> 1), inline.always(combined(columns, odds, size, rule)), 0);
    }
    if (width & 1) {
      const last = rowBytes - size;
      v128.store64_lane(
        out + halfBytes - size,
        combined(v128.load(upper + last), v128.load(lower + last), size, rule),
        0,
      );
    }
  }
  return output;
}
