import { find, singletons, unite } from '../graph/sets.js';

/**
 * Calls `fill` for each run of each hole in a plane: a connected set of zeros that stays clear of the plane's border and
 * spans at most `widest` pixels each way. So a margin of `widest` pixels around a block decides all holes in it.
 */
export function forEachHoleRun(
  plane: Uint8Array,
  width: number,
  widest: number,
  fill: (start: number, end: number) => void,
): void {
  const height = plane.length / width;
  const runs: number[] = [];
  const firstInRow = new Uint32Array(height + 1);
  for (let y = 0; y < height; y++) {
    const row = plane.subarray(y * width, (y + 1) * width);
    for (let x = row.indexOf(0); x >= 0; x = row.indexOf(0, x)) {
      runs.push(x);
      while (x < width && row[x] === 0) x++;
      runs.push(x);
    }
    firstInRow[y + 1] = runs.length / 2;
  }

  const sets = singletons(runs.length / 2);
  for (let y = 1; y < height; y++)
    for (let above = firstInRow[y - 1], run = firstInRow[y]; above < firstInRow[y] && run < firstInRow[y + 1]; ) {
      if (runs[2 * above] < runs[2 * run + 1] && runs[2 * run] < runs[2 * above + 1]) unite(sets, above, run);
      if (runs[2 * above + 1] < runs[2 * run + 1]) above++;
      else run++;
    }

  // A set's root is its first run, and holds its bounding box.
  const [left, right, top, bottom] = Array.from({ length: 4 }, () => new Int32Array(sets.length));
  for (let y = 0, run = 0; y < height; y++)
    for (; run < firstInRow[y + 1]; run++) {
      const root = find(sets, run);
      if (root === run) [left[root], top[root]] = [width, y];
      left[root] = Math.min(left[root], runs[2 * run]);
      right[root] = Math.max(right[root], runs[2 * run + 1]);
      bottom[root] = y + 1;
    }
  for (let y = 0, run = 0; y < height; y++)
    for (; run < firstInRow[y + 1]; run++) {
      const root = find(sets, run);
      const enclosed = left[root] > 0 && top[root] > 0 && right[root] < width && bottom[root] < height;
      if (enclosed && Math.max(right[root] - left[root], bottom[root] - top[root]) <= widest)
        fill(y * width + runs[2 * run], y * width + runs[2 * run + 1]);
    }
}
