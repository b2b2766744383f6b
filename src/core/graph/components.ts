import type { Levels } from '../raster/samples.js';
import type { Forest } from './kruskal.js';

/** A forest with the merges of each component made one node. */
interface Components {
  leaves: number;
  /** Leaves first, then components in the order of their last merges. The root is last and its own parent. */
  parents: Int32Array;
  /** For component `leaves + i`, its last merge. A root that only holds separate parts together has no entry. */
  tops: Uint32Array;
}

export function componentsOf({ graph, leaves, merges, left, right, level }: Forest): Components {
  const partial = new Uint8Array(merges);
  let count = merges;
  const absorb = (child: number, m: number): void => {
    if (child < leaves || level[child - leaves] !== level[m]) return;
    partial[child - leaves] = 1;
    count--;
  };
  for (let m = 0; m < merges; m++) {
    absorb(left[m], m);
    absorb(right[m], m);
  }

  const connected = merges === leaves - 1 && graph.mask?.[0] !== 0;
  const root = leaves + count - +connected;
  const parents = new Int32Array(root + 1).fill(root);
  const tops = new Uint32Array(count);
  // By merge, the component that its parent merge belongs to.
  const above = new Int32Array(merges).fill(root);
  for (let m = merges - 1; m >= 0; m--) {
    let node = above[m];
    if (!partial[m]) {
      tops[--count] = m;
      node = leaves + count;
      parents[node] = above[m];
    }
    if (left[m] < leaves) parents[left[m]] = node;
    else above[left[m] - leaves] = node;
    if (right[m] < leaves) parents[right[m]] = node;
    else above[right[m] - leaves] = node;
  }
  return { leaves, parents, tops };
}

/** Fills in an attribute of the nodes above the leaves. A root over separate parts gets `apart`. */
export function fillComponents<Values extends Levels>(
  { leaves, parents, tops }: Components,
  attribute: Values,
  valueAt: (merge: number) => number,
  apart = Number.POSITIVE_INFINITY,
): Values {
  for (let i = 0; i < tops.length; i++) attribute[leaves + i] = valueAt(tops[i]);
  if (parents.length > leaves + tops.length) attribute[parents.length - 1] = apart;
  return attribute;
}
