// From a value per merge of a forest to a value per edge of its graph.
import type { Levels } from '../raster/samples.js';
import { type Ancestors, ancestorsOf, mergeBetween } from './ancestors.js';
import { allocateLike, type Forest } from './kruskal.js';
import type { Edges } from './topology.js';

/** A hierarchy as a binary tree, from which its edge map can be painted, whole or part by part. */
export interface Saliency<Values extends Levels = Levels> {
  ancestors: Ancestors;
  /** By merge. */
  values: Values;
}

const BATCH = 1024;
// Edges between leaves, and the positions of their ends. They are gathered before they are answered: a branch that picks
// them cannot be predicted, and would stall the queries. A batch that is nearly full can still take one more stretch.
const EDGES = new Int32Array(2 * BATCH);
const FIRSTS = new Int32Array(2 * BATCH);
const SECONDS = new Int32Array(2 * BATCH);

function gather(position: Int32Array, edge: number, x: number, y: number, length: number, waiting: number): number {
  let count = waiting;
  for (let i = 0; i < length; i++) {
    const p = position[x + i];
    const q = position[y + i];
    EDGES[count] = edge + i;
    FIRSTS[count] = p;
    SECONDS[count] = q;
    count += +(p !== q);
  }
  return count;
}

function answer({ ancestors, values }: Saliency, map: Levels, count: number): void {
  for (let i = 0; i < count; i++) FIRSTS[i] = mergeBetween(ancestors, FIRSTS[i], SECONDS[i]);
  for (let i = 0; i < count; i++) map[EDGES[i]] = values[FIRSTS[i]];
}

/** Gives each edge the value of the merge at which its ends meet. Leaves the rest of `map` alone, edges inside a leaf too. */
export function paint<Values extends Levels>(
  part: Edges,
  saliency: Saliency<Values>,
  map: Values = allocateLike(saliency.values, part.slots),
): Values {
  let waiting = 0;
  part.forEachRun((edge, x, y, length) => {
    for (let i = 0; i < length; i += BATCH) {
      waiting = gather(saliency.ancestors.position, edge + i, x + i, y + i, Math.min(BATCH, length - i), waiting);
      if (waiting < BATCH) continue;
      answer(saliency, map, waiting);
      waiting = 0;
    }
  });
  answer(saliency, map, waiting);
  return map;
}

/** Ψ of the forest's weights, in which each edge has the connection value of its ends. */
export function saliencyOf(forest: Forest): Saliency {
  return { ancestors: ancestorsOf(forest), values: forest.level };
}

/** A component is complete only after the last merge at its level: gives that merge's value to those before it. */
export function completeLevels<Values extends Levels>(
  { leaves, merges, left, right, level }: Forest,
  values: Values,
): Values {
  for (let m = merges - 1; m >= 0; m--) {
    if (left[m] >= leaves && level[left[m] - leaves] === level[m]) values[left[m] - leaves] = values[m];
    if (right[m] >= leaves && level[right[m] - leaves] === level[m]) values[right[m] - leaves] = values[m];
  }
  return values;
}
