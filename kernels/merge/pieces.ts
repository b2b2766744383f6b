// A block keeps only the middle of its window. Each connected part of an atom there is a piece.
import { at, get, reserveArray, set } from '../memory';
import { labels, parents } from './basins';
import { numberTrees, unite } from './forest';
import { apron, depth, indexOf, size, slice, stride } from './window';

/** The block's first pixel in the window, and its shape. */
export let corner: u32 = 0;
export let columns: u32 = 0;
export let rows: u32 = 0;
export let slices: u32 = 0;
/** By pixel of the window: its piece, numbered from 1 in raster order. It is 0 where masked, and outside the block. */
export let pieces: usize = 0;
export let pieceCount: u32 = 0;

export function rowStart(row: u32): u32 {
  return corner + indexOf(0, row % rows, row / rows);
}

/** A bit for each of the next four pixels that has the atom of the one `offset` before it. */
function matches(p: u32, offset: u32): u32 {
  return i32x4.bitmask(i32x4.eq(v128.load(at<u32>(labels, p)), v128.load(at<u32>(labels, p - offset))));
}

/** Numbers the runs of one atom in a row from `runs` on, and gives the next number. Masked pixels get 0. */
function numberRuns(start: u32, runs: u32): u32 {
  let last: u32 = 0;
  let run = runs - 1;
  for (let p = start, end = start + columns, atoms = labels, to = pieces; p < end; p++) {
    const atom = get<u32>(atoms, p);
    run += <u32>(atom !== last) & <u32>(atom !== 0);
    set<u32>(to, p, run & -(<u32>(atom !== 0)));
    last = atom;
  }
  return run + 1;
}

/** Joins the runs of a row with those of the same atom `offset` pixels before, once for each stretch of contact. */
function joinRuns(forest: usize, start: u32, offset: u32): void {
  for (let x: u32 = 0; x < columns; x += 32) {
    let touching: u32 = 0;
    let continued: u32 = 0;
    for (let lane: u32 = 0; lane < 32; lane += 4) {
      touching |= matches(start + x + lane, offset) << lane;
      continued |= matches(start + x + lane, 1) << lane;
    }
    let contacts = touching & ~((touching << 1) & continued) & (u32.MAX_VALUE >> (32 - min<u32>(32, columns - x)));
    for (; contacts; contacts &= contacts - 1) {
      const p = start + x + ctz(contacts);
      unite(forest, get<u32>(pieces, p), get<u32>(pieces, p - offset));
    }
  }
}

/** Gives the address of `pieces`. */
export function findPieces(x: u32, y: u32, z: u32, width: u32, height: u32, thickness: u32): usize {
  corner = indexOf(x, y, z);
  columns = width;
  rows = height;
  slices = thickness;
  pieces = parents;
  memory.fill(pieces - 4 * apron, 0, 4 * (size + 2 * apron));
  const forest = reserveArray<u32>(columns * rows * slices + 1);
  set<u32>(forest, 0, 0);
  let runs: u32 = 1;
  for (let row: u32 = 0; row < rows * slices; row++) {
    const start = rowStart(row);
    for (const end = numberRuns(start, runs); runs < end; runs++) set<u32>(forest, runs, runs);
    if (row % rows > 0) joinRuns(forest, start, stride);
    if (depth > 1 && row >= rows) joinRuns(forest, start, slice);
  }
  const names = reserveArray<u32>(runs);
  pieceCount = numberTrees(forest, runs, names) - 1;
  for (let row: u32 = 0; row < rows * slices; row++)
    for (let p = rowStart(row), end = p + columns, to = pieces; p < end; p++)
      set<u32>(to, p, get<u32>(names, get<u32>(to, p)));
  return pieces;
}

export function countPieces(): u32 {
  return pieceCount;
}
