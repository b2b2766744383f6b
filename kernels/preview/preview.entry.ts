// Reduces rows of an edge map to one row of preview cells. All arrays are f32, of a length that is a multiple of 8.

/** Adds one row to the columns' maxima and sums. */
export function addRow(row: usize, peaks: usize, sums: usize, length: usize): void {
  for (let at: usize = 0; at < length * 4; at += 16) {
    const levels = v128.load(row + at);
    v128.store(peaks + at, f32x4.pmax(v128.load(peaks + at), levels));
    v128.store(sums + at, f32x4.add(v128.load(sums + at), levels));
  }
}

function evens(pairs: usize): v128 {
  return f32x4.shuffle(v128.load(pairs), v128.load(pairs, 16), 0, 2, 4, 6);
}

function odds(pairs: usize): v128 {
  return f32x4.shuffle(v128.load(pairs), v128.load(pairs, 16), 1, 3, 5, 7);
}

/** Joins the columns two by two, into the first half of the arrays. */
export function halve(peaks: usize, sums: usize, length: usize): void {
  for (let at: usize = 0; at < length * 2; at += 16) {
    v128.store(peaks + at, f32x4.pmax(evens(peaks + 2 * at), odds(peaks + 2 * at)));
    v128.store(sums + at, f32x4.add(evens(sums + 2 * at), odds(sums + 2 * at)));
  }
}

/** Writes log √(peak · sum) as a u16, 256 to the octave: the bits of a positive float are nearly its logarithm. */
export function writeKeys(peaks: usize, sums: usize, keys: usize, length: usize): void {
  for (let at: usize = 0; at < length * 4; at += 16) {
    const logs = i32x4.shr_u(i32x4.add(v128.load(peaks + at), v128.load(sums + at)), 16);
    v128.store64_lane(keys + at / 2, i16x8.narrow_i32x4_u(logs, logs), 0);
  }
}

/** Where the caller's arrays may start. */
export function firstFreeByte(): usize {
  return (__heap_base + 15) & ~15;
}
