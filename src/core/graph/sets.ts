// Union-find in one Int32Array: an element holds its parent, and a root any negative number that its user likes.

/** A partition of the vertices, or of some of them. */
export interface Regions {
  /** From 1, in the order of each region's first vertex; 0 for a vertex in no region. */
  labels: Uint32Array;
  count: number;
}

export function singletons(count: number): Int32Array {
  return new Int32Array(count).fill(-1);
}

/** The root of an element's set. Halves the path on the way, which alone keeps a call at O(log n) amortised. */
export function find(sets: Int32Array, element: number): number {
  let at = element;
  for (let parent = sets[at]; parent >= 0; parent = sets[at]) {
    const grandparent = sets[parent];
    if (grandparent < 0) return parent;
    sets[at] = grandparent;
    at = grandparent;
  }
  return at;
}

/**
 * An element's parent, or a root itself, with no branch. A loop of these over the next elements to be found lets their
 * cache misses overlap, which the mispredicted branches of `find` do not.
 */
export function hop(sets: Int32Array, element: number): number {
  const parent = sets[element];
  return parent ^ ((parent ^ element) & (parent >> 31));
}

/** Joins two sets under the smaller root, so that no element ever comes before its parent. */
export function unite(sets: Int32Array, x: number, y: number): void {
  const a = find(sets, x);
  const b = find(sets, y);
  if (a < b) sets[b] = a;
  else if (b < a) sets[a] = b;
}

/** Numbers, in place, sets that `unite` made. A set whose first element has a 0 in `mask` gets no number. */
export function labelSets(sets: Int32Array, mask?: Uint8Array): Regions {
  let count = 0;
  for (let element = 0; element < sets.length; element++) {
    const parent = sets[element];
    if (parent >= 0) sets[element] = sets[parent];
    else sets[element] = mask === undefined || mask[element] !== 0 ? ++count : 0;
  }
  return { labels: new Uint32Array(sets.buffer, sets.byteOffset, sets.length), count };
}

/** The same where element 0 stands for no vertex, is alone in its set, and so keeps the label 0. */
export function labelSetsFromZero(sets: Int32Array): Regions {
  let count = -1;
  for (let element = 0; element < sets.length; element++) {
    const isRoot = sets[element] >> 31;
    count -= isRoot;
    sets[element] = (count & isRoot) | (sets[sets[element] & ~isRoot] & ~isRoot);
  }
  return { labels: new Uint32Array(sets.buffer, sets.byteOffset, sets.length), count };
}

/** Replaces each item by its label. */
export function relabel<Items extends Int32Array | Uint32Array>(items: Items, labels: Int32Array | Uint32Array): Items {
  for (let i = 0; i < items.length; i++) items[i] = labels[items[i]];
  return items;
}
