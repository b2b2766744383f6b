// From a value per merge of a forest to a value per edge of its graph.
import type { Levels } from '../raster/samples.js';
import { Ancestors } from './ancestors.js';
import { allocateLike, type Forest } from './kruskal.js';
import type { Edges } from './topology.js';

/** A hierarchy as a binary tree, from which its edge map can be painted, whole or part by part. */
export interface Saliency<Values extends Levels = Levels> {
  ancestors: Ancestors;
  /** By merge. */
  values: Values;
  /** By vertex; absent when the leaves are the vertices. */
  leafOf?: Int32Array;
}

const BATCH = 1024;

/** Gives each edge the value of the merge at which its ends meet. Leaves the rest of `map` alone, edges inside a leaf too. */
export function paint<Values extends Levels>(
  part: Edges,
  { ancestors, values, leafOf }: Saliency<Values>,
  map: Values = allocateLike(values, part.slots),
): Values {
  // The edges between leaves are gathered first: a branch that picks them cannot be predicted, and would stall the queries.
  const [edges, xs, ys] = [new Int32Array(BATCH), new Int32Array(BATCH), new Int32Array(BATCH)];
  let waiting = 0;
  part.forEachRun((edge, x, y, length) => {
    let count = waiting;
    for (let i = 0; i < length; i++) {
      const a = leafOf === undefined ? x + i : leafOf[x + i];
      const b = leafOf === undefined ? y + i : leafOf[y + i];
      edges[count] = edge + i;
      xs[count] = a;
      ys[count] = b;
      count += +(a !== b);
      if (count < BATCH) continue;
      flush(count);
      count = 0;
    }
    waiting = count;
  });
  flush(waiting);
  return map;

  function flush(count: number): void {
    for (let i = 0; i < count; i++) xs[i] = ancestors.of(xs[i], ys[i]);
    for (let i = 0; i < count; i++) map[edges[i]] = values[xs[i]];
  }
}

/** Ψ of the forest's weights, in which each edge has the connection value of its ends. */
export function saliencyOf(forest: Forest): Saliency {
  return { ancestors: new Ancestors(forest), values: forest.level };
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
