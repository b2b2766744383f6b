import { find, singletons, unite } from '../graph/sets.js';

/** A connected set of zeros in a plane. */
interface Hole {
  /** The index of each run's first pixel, and of the pixel after its last. */
  runs: number[];
  area: number;
  /** The area of its bounding box. */
  bounds: number;
}

/**
 * The holes that stay clear of the plane's border and span at most `widest` pixels each way. So a margin of `widest` pixels
 * around a block decides all holes in it.
 */
export function holesIn(plane: Uint8Array, width: number, widest: number): Iterable<Hole> {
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

  // A set's root is its first run, and holds its bounding box and its area.
  const [left, right, top, bottom, area] = Array.from({ length: 5 }, () => new Int32Array(sets.length));
  for (let y = 0, run = 0; y < height; y++)
    for (; run < firstInRow[y + 1]; run++) {
      const root = find(sets, run);
      if (root === run) [left[root], top[root]] = [width, y];
      left[root] = Math.min(left[root], runs[2 * run]);
      right[root] = Math.max(right[root], runs[2 * run + 1]);
      bottom[root] = y + 1;
      area[root] += runs[2 * run + 1] - runs[2 * run];
    }
  const holes = new Map<number, Hole>();
  for (let y = 0, run = 0; y < height; y++)
    for (; run < firstInRow[y + 1]; run++) {
      const root = find(sets, run);
      const across = right[root] - left[root];
      const down = bottom[root] - top[root];
      const enclosed = left[root] > 0 && top[root] > 0 && right[root] < width && bottom[root] < height;
      if (!enclosed || Math.max(across, down) > widest) continue;
      if (root === run) holes.set(root, { runs: [], area: area[root], bounds: across * down });
      holes.get(root)?.runs.push(y * width + runs[2 * run], y * width + runs[2 * run + 1]);
    }
  return holes.values();
}
