// Merges regions that touch, always the cheapest pair next.
import type { AtomMerges } from '../atoms/tree.js';
import { addBasin, type BasinGraph, hashPair } from './graph.js';

/** The cost of merging regions `a` and `b`, which meet at this contact, from the graph as it stands. */
export type MergeCost = (graph: BasinGraph, contact: number, a: number, b: number) => number;

const NONE = -1;

/** A binary heap of contacts by cost, and then by number. */
class Queue {
  readonly items: Uint32Array;
  size: number;

  constructor(private readonly costs: Float32Array) {
    this.size = costs.length;
    this.items = new Uint32Array(costs.length).map((_, contact) => contact);
    for (let place = this.size >> 1; place-- > 0; ) this.sink(place);
  }

  dropFirst(): void {
    this.items[0] = this.items[--this.size];
    this.sink(0);
  }

  sink(from: number): void {
    const { items, size } = this;
    const item = items[from];
    let place = from;
    for (let child = 2 * place + 1; child < size; child = 2 * place + 1) {
      if (child + 1 < size && this.before(items[child + 1], items[child])) child++;
      if (!this.before(items[child], item)) break;
      items[place] = items[child];
      place = child;
    }
    items[place] = item;
  }

  private before(a: number, b: number): boolean {
    const { costs } = this;
    return costs[a] < costs[b] || (costs[a] === costs[b] && a < b);
  }
}

/** Finds the contact between two regions: a hash table with a chain of contacts in each slot. */
class Pairs {
  private readonly slots: Int32Array;
  private readonly next: Int32Array;

  constructor(private readonly ends: Uint32Array) {
    this.next = new Int32Array(ends.length / 2);
    this.slots = new Int32Array(this.next.length + 1).fill(NONE);
    for (let contact = 0; contact < this.next.length; contact++) this.insert(contact);
  }

  insert(contact: number): void {
    const slot = this.slotOf(this.ends[2 * contact], this.ends[2 * contact + 1]);
    this.next[contact] = this.slots[slot];
    this.slots[slot] = contact;
  }

  remove(contact: number): void {
    const { ends, next, slots } = this;
    const slot = this.slotOf(ends[2 * contact], ends[2 * contact + 1]);
    let earlier = slots[slot];
    if (earlier === contact) slots[slot] = next[contact];
    else {
      while (next[earlier] !== contact) earlier = next[earlier];
      next[earlier] = next[contact];
    }
  }

  between(a: number, b: number): number {
    const { ends, next } = this;
    for (let contact = this.slots[this.slotOf(a, b)]; contact !== NONE; contact = next[contact]) {
      const end = ends[2 * contact];
      if ((end === a || end === b) && end + ends[2 * contact + 1] === a + b) return contact;
    }
    return NONE;
  }

  private slotOf(a: number, b: number): number {
    return hashPair(Math.min(a, b), Math.max(a, b)) % this.slots.length;
  }
}

/**
 * The merges of all basins that are connected, in O(n log n). A contact is priced again only when it comes first in the
 * queue, so a cost that has risen is heeded in time, and one that has fallen is heeded late. The level of a merge is its
 * cost, or the last level if that is more. Uses up the graph.
 */
export function agglomerate(graph: BasinGraph, costOf: MergeCost): AtomMerges {
  const { basins, contacts } = graph;
  const { ends, length, light, pass } = contacts;
  const atoms = ends.slice();
  const regions = basins.area.length;
  // Each region has a list of the ends that lie in it. A contact that is gone has the length 0.
  const head = new Int32Array(regions).fill(NONE);
  const listed = new Uint32Array(regions);
  const next = new Int32Array(ends.length);
  const enlist = (end: number, region: number): void => {
    next[end] = head[region];
    head[region] = end;
    listed[region]++;
  };
  for (let end = 0; end < ends.length; end++) enlist(end, ends[end]);
  const priced = (contact: number): number =>
    Math.fround(costOf(graph, contact, ends[2 * contact], ends[2 * contact + 1]));
  const costs = new Float32Array(length.length).map((_, contact) => priced(contact));
  const [queue, pairs] = [new Queue(costs), new Pairs(ends)];

  const absorb = (kept: number, gone: number): void => {
    addBasin(basins, kept, basins, gone);
    for (let end = head[gone], following = 0; end !== NONE; end = following) {
      following = next[end];
      const contact = end >> 1;
      if (length[contact] === 0) continue;
      pairs.remove(contact);
      ends[end] = kept;
      const twin = pairs.between(kept, ends[end ^ 1]);
      // Of two contacts with one neighbour, the one that is due first stands for both.
      if (twin === NONE || costs[contact] < costs[twin]) {
        if (twin !== NONE) {
          pairs.remove(twin);
          combine(contact, twin);
        }
        pairs.insert(contact);
        enlist(end, kept);
      } else combine(twin, contact);
    }
  };
  const combine = (kept: number, gone: number): void => {
    length[kept] += length[gone];
    light[kept] += light[gone];
    pass[kept] = Math.min(pass[kept], pass[gone]);
    length[gone] = 0;
  };

  const most = Math.min(regions, length.length);
  const [first, second, level] = [new Uint32Array(most), new Uint32Array(most), new Float32Array(most)];
  let merges = 0;
  for (let reached = 2 ** -20; queue.size > 0; ) {
    const contact = queue.items[0];
    if (length[contact] === 0) {
      queue.dropFirst();
      continue;
    }
    const cost = priced(contact);
    if (cost > costs[contact]) {
      costs[contact] = cost;
      queue.sink(0);
      continue;
    }
    reached = Math.max(reached, cost);
    first[merges] = atoms[2 * contact];
    second[merges] = atoms[2 * contact + 1];
    level[merges++] = reached;
    pairs.remove(contact);
    length[contact] = 0;
    const a = ends[2 * contact];
    const b = ends[2 * contact + 1];
    if (listed[a] >= listed[b]) absorb(a, b);
    else absorb(b, a);
  }
  return { first: first.subarray(0, merges), second: second.subarray(0, merges), level: level.subarray(0, merges) };
}
