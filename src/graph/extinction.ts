// Watershed hierarchies: flood the minima, and where two lakes meet, the lesser by some measure dies out. The edge at
// which they meet gets the measure of the lesser, its extinction value; an edge that only enlarges a lake gets 0.
import type { Levels } from '../raster/samples.js';
import { allocateLike, type Forest, mergeAreas } from './kruskal.js';

/** The measure of the lake of a merge when the water stands at a higher `level`. */
type Measure = (merge: number, level: number) => number;

/** Fills `values`, by merge. A lone vertex is a lake of measure `lone` at every level above 0. */
function extinctions<Values extends Levels>(forest: Forest, values: Values, measure: Measure, lone = 0): Values {
  const { leaves, merges, left, right, level } = forest;
  // Lakes that meet at one level do not add up until the water rises: each merge passes on its greatest.
  const greatest = allocateLike(values, merges);
  const lake = (node: number, at: number): number => {
    if (node < leaves) return at > 0 ? lone : 0;
    return level[node - leaves] === at ? greatest[node - leaves] : measure(node - leaves, at);
  };
  for (let m = 0; m < merges; m++) {
    const a = lake(left[m], level[m]);
    const b = lake(right[m], level[m]);
    greatest[m] = Math.max(a, b);
    values[m] = Math.min(a, b);
  }
  return values;
}

function byArea(forest: Forest, lone = 0): Uint32Array {
  const area = mergeAreas(forest);
  return extinctions(forest, new Uint32Array(forest.merges), (merge) => area[merge], lone);
}

function byVolume(forest: Forest): Float64Array {
  const { leaves, merges, left, right, level } = forest;
  const area = mergeAreas(forest);
  const volume = new Float64Array(merges);
  const volumeAt: Measure = (merge, at) => volume[merge] + (at > level[merge] ? area[merge] * (at - level[merge]) : 0);
  for (let m = 0; m < merges; m++)
    volume[m] =
      (left[m] < leaves ? 0 : volumeAt(left[m] - leaves, level[m])) +
      (right[m] < leaves ? 0 : volumeAt(right[m] - leaves, level[m]));
  return extinctions(forest, new Float64Array(merges), volumeAt);
}

function byDynamics(forest: Forest): Levels {
  const { leaves, merges, left, right, level } = forest;
  const bottom = level.slice();
  for (let m = 0; m < merges; m++) {
    if (left[m] >= leaves) bottom[m] = bottom[left[m] - leaves];
    if (right[m] >= leaves) bottom[m] = Math.min(bottom[m], bottom[right[m] - leaves]);
  }
  return extinctions(forest, allocateLike(level, merges), (merge, at) => at - bottom[merge]);
}

/** By attribute, the extinction value of each merge. */
export const EXTINCTIONS = {
  area: (forest: Forest): Uint32Array => byArea(forest),
  volume: byVolume,
  dynamics: byDynamics,
};

/** Extinction by area as on the doubled graph, where every component at level 0 is a minimum, a lone vertex too. */
export function flatZoneExtinctions(forest: Forest): Uint32Array {
  return byArea(forest, 1);
}
