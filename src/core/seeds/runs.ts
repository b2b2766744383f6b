// Markers as runs of pixels, which take room in proportion to the marks and not to the image.
import { labelSets, singletons, unite } from '../graph/sets.js';
import { indices, sortEdges } from '../graph/sort.js';
import type { Box, Shape } from '../raster/box.js';
import type { Connectivity } from '../raster/grid.js';

/** Stretches of rows, each with one value. */
export interface Runs {
  /** The raster index of the first pixel. */
  start: Float64Array;
  length: Uint32Array;
  value: Uint32Array;
  /** The atom that the run lies in, where there are atoms. */
  atom: Uint32Array;
}

/** What grows into a region: all marks of one value or, if there is only one value, a connected blob of them. */
export interface Seeds {
  /** By run, from 1 in raster order. */
  ofRun: Uint32Array;
  /** By seed: the value of its marks. */
  values: Uint32Array;
}

function createRuns(count: number): Runs {
  const [length, value, atom] = Array.from({ length: 3 }, () => new Uint32Array(count));
  return { start: new Float64Array(count), length, value, atom };
}

export function pickRuns(runs: Runs, places: ArrayLike<number>): Runs {
  const picked = createRuns(places.length);
  for (const key of ['start', 'length', 'value', 'atom'] as const)
    for (let i = 0; i < places.length; i++) picked[key][i] = runs[key][places[i]];
  return picked;
}

/** All in one, in raster order. */
export function joinRuns(parts: Runs[]): Runs {
  const all = createRuns(parts.reduce((sum, { start }) => sum + start.length, 0));
  let at = 0;
  for (const part of parts) {
    for (const key of ['start', 'length', 'value', 'atom'] as const) all[key].set(part[key], at);
    at += part.start.length;
  }
  return pickRuns(all, sortEdges(indices(at), all.start));
}

/** The runs of a box's values other than 0. They end where `atoms` changes. */
export function runsOf(values: Uint32Array, box: Box, image: Shape, atoms?: ArrayLike<number>): Runs {
  const scan = (runs?: Runs): number => {
    let count = 0;
    for (let row = 0, at = 0; at < values.length; row++) {
      const [y, z] = [box.y + (row % box.height), box.z + Math.floor(row / box.height)];
      const offset = (z * image.height + y) * image.width + box.x - at;
      for (const end = at + box.width; at < end; ) {
        const first = at++;
        if (values[first] === 0) continue;
        while (at < end && values[at] === values[first] && atoms?.[at] === atoms?.[first]) at++;
        if (runs) {
          runs.start[count] = offset + first;
          runs.length[count] = at - first;
          runs.value[count] = values[first];
          runs.atom[count] = atoms ? atoms[first] : 1;
        }
        count++;
      }
    }
    return count;
  };
  const runs = createRuns(scan());
  scan(runs);
  return runs;
}

/** Writes the values of runs that lie wholly within a box. */
export function paintRuns({ start, length, value }: Runs, image: Shape, box: Box, to: Uint32Array): void {
  for (let run = 0; run < start.length; run++) {
    const { x, y, z } = pixelAt(image, start[run]);
    const at = ((z - box.z) * box.height + y - box.y) * box.width + x - box.x;
    to.fill(value[run], at, at + length[run]);
  }
}

export function pixelAt({ width, height }: Shape, index: number): { x: number; y: number; z: number } {
  const row = Math.floor(index / width);
  return { x: index - row * width, y: row % height, z: Math.floor(row / height) };
}

function uniteTouching(
  { start, length }: Runs,
  { width, height }: Shape,
  connectivity: Connectivity,
  sets: Int32Array,
): void {
  const slack = +(connectivity === 8);
  // The runs of the same row, of the row above, and of the slice before.
  for (const rows of connectivity === 6 ? [0, 1, height] : [0, 1])
    for (let run = 0, first = 0; run < start.length; run++) {
      const row = Math.floor(start[run] / width);
      if (rows === 1 && row % height === 0 && height > 1) continue;
      const reach = rows === 0 ? 1 : slack;
      const from = Math.max((row - rows) * width, start[run] - rows * width - reach);
      const to = Math.min((row - rows + 1) * width, start[run] - rows * width + length[run] + reach);
      while (first < run && start[first] + length[first] <= from) first++;
      for (let other = first; other < run && start[other] < to; other++) unite(sets, other, run);
    }
}

/** The runs on atom 0, which are masked or on the ground, are left out. `runs` is in raster order. */
export function seedsOf(all: Runs, image: Shape, connectivity: Connectivity): Seeds & { runs: Runs } {
  const runs = pickRuns(
    all,
    indices(all.atom.length).filter((run) => all.atom[run] !== 0),
  );
  const sets = singletons(runs.value.length);
  if (all.value.every((value) => value === all.value[0])) uniteTouching(runs, image, connectivity, sets);
  else {
    const order = sortEdges(indices(sets.length), runs.value);
    for (let i = 1; i < order.length; i++)
      if (runs.value[order[i]] === runs.value[order[i - 1]]) unite(sets, order[i], order[i - 1]);
  }
  const { labels: ofRun, count } = labelSets(sets);
  const values = new Uint32Array(count + 1);
  for (let run = 0; run < ofRun.length; run++) values[ofRun[run]] = runs.value[run];
  return { runs, ofRun, values };
}

/** How many values have no mark but on atom 0. */
export function lostValues(all: Runs, { values }: Seeds): number {
  const lost = new Set(all.value.filter((_, run) => all.atom[run] === 0));
  for (let seed = 1; lost.size > 0 && seed < values.length; seed++) lost.delete(values[seed]);
  return lost.size;
}
