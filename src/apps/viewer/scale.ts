// Chooses a slider's positions from a sample of a map's levels.
import type { LevelType } from '../../core/raster/samples.js';
import type { Scale } from './page/protocol.js';
import { tidyLevel } from './page/tidy-level.js';

/** With the position for no limit, this is about one to a screen pixel of the slider, and an index fits a byte. */
const MOST_STOPS = 255;
/** The share of the edges that are contours when a result is first opened. */
const STARTING_SHARE = 0.08;

function firstFrom(levels: ArrayLike<number>, level: number): number {
  let [low, high] = [0, levels.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (levels[middle] < level) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Indices into many distinct levels. No one spacing suits every map, so a quarter each are even in rank, in level, in
 * its logarithm, and in the number of edges below.
 */
function thin(levels: Float64Array, sorted: Float64Array): number[] {
  const last = levels.length - 1;
  const quarter = (MOST_STOPS - 3) / 4;
  // One level far below the others must not take over the logarithm.
  const [low, high] = [levels[1 + Math.floor(last / 1000)], levels[last]];
  const chosen = new Set([0, 1, last]);
  for (let step = 0; step < quarter; step++) {
    const share = (step + 0.5) / quarter;
    const targets = [high * share, low ** (1 - share) * high ** share, sorted[Math.floor(sorted.length * share)]];
    chosen.add(Math.round((last * step) / quarter));
    for (const target of targets) chosen.add(firstFrom(levels, target));
  }
  return [...chosen].sort((a, b) => a - b);
}

/** `sorted` holds the levels of some edges, in ascending order. */
export function scaleOf(sorted: Float64Array, type: LevelType): Scale {
  const positive = sorted.filter((level, at) => level > 0 && level !== sorted[at - 1] && Number.isFinite(level));
  const levels = new Float64Array(positive.length + 1);
  levels.set(positive, 1);
  const indices = levels.length <= MOST_STOPS ? [...levels.keys()] : thin(levels, sorted);
  const stops = indices.map((at) => tidyLevel(levels[at], levels[at + 1] ?? Number.POSITIVE_INFINITY, type));
  // One level can hold most of the edges, so the stop with the nearest share may lie on either side of it.
  const misses = indices.map((at) => {
    const cut = at + 1 < levels.length ? sorted.length - firstFrom(sorted, levels[at + 1]) : 0;
    return cut === 0 ? Number.POSITIVE_INFINITY : Math.abs(Math.log(cut / sorted.length / STARTING_SHARE));
  });
  return { stops, start: stops[misses.indexOf(Math.min(...misses))] };
}
