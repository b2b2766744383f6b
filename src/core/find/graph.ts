// Basins and the contacts between them, as flat arrays.

/** By basin, from 1. */
export interface Basins {
  area: Float64Array;
  /** The sum of its brightness. */
  light: Float64Array;
  /** The level of its lowest pixel. */
  floor: Float32Array;
  /** The raster index of its first pixel. */
  start: Float64Array;
}

/** By pair of basins that touch. */
export interface ContactList {
  /** Two entries for each: the lower basin, then the higher. */
  ends: Uint32Array;
  /** The number of edges between them, the sum of the brightness there, and the level of the lowest. */
  length: Uint32Array;
  light: Float64Array;
  pass: Float32Array;
}

export interface BasinGraph {
  basins: Basins;
  contacts: ContactList;
}

export function createBasins(count: number): Basins {
  return {
    area: new Float64Array(count + 1),
    light: new Float64Array(count + 1),
    floor: new Float32Array(count + 1).fill(Number.POSITIVE_INFINITY),
    start: new Float64Array(count + 1).fill(Number.POSITIVE_INFINITY),
  };
}

/** Adds basin `b` of one set to basin `a` of another, or of the same. */
export function addBasin(to: Basins, a: number, from: Basins, b: number): void {
  to.area[a] += from.area[b];
  to.light[a] += from.light[b];
  to.floor[a] = Math.min(to.floor[a], from.floor[b]);
  to.start[a] = Math.min(to.start[a], from.start[b]);
}

function createContactList(count: number): ContactList {
  return {
    ends: new Uint32Array(2 * count),
    length: new Uint32Array(count),
    light: new Float64Array(count),
    pass: new Float32Array(count),
  };
}

/** The contacts at these places of a list. */
export function pickContacts({ ends, length, light, pass }: ContactList, places: Uint32Array): ContactList {
  const picked = createContactList(places.length);
  for (let to = 0; to < places.length; to++) {
    const from = places[to];
    picked.ends[2 * to] = ends[2 * from];
    picked.ends[2 * to + 1] = ends[2 * from + 1];
    picked.length[to] = length[from];
    picked.light[to] = light[from];
    picked.pass[to] = pass[from];
  }
  return picked;
}

export function hashPair(low: number, high: number): number {
  const mixed = Math.imul(low, 0x9e3779b1) ^ Math.imul(high, 0x85ebca6b);
  return (mixed ^ (mixed >>> 15)) >>> 1;
}

/** Gathers contacts, with one entry for each pair of basins however often it is added. */
export class Contacts {
  private all: ContactList;
  private count = 0;
  /** A hash table of contact + 1, at most half full. */
  private slots: Uint32Array;

  constructor(expected: number) {
    const capacity = 2 ** Math.ceil(Math.log2(expected + 16));
    this.all = createContactList(capacity);
    this.slots = new Uint32Array(2 * capacity);
  }

  add(a: number, b: number, length: number, light: number, pass: number): void {
    const { all, slots } = this;
    const low = Math.min(a, b);
    const high = Math.max(a, b);
    let slot = hashPair(low, high) & (slots.length - 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const known = slots[slot] - 1;
      if (all.ends[2 * known] !== low || all.ends[2 * known + 1] !== high) continue;
      all.length[known] += length;
      all.light[known] += light;
      if (pass < all.pass[known]) all.pass[known] = pass;
      return;
    }
    const added = this.count++;
    slots[slot] = this.count;
    all.ends[2 * added] = low;
    all.ends[2 * added + 1] = high;
    all.length[added] = length;
    all.light[added] = light;
    all.pass[added] = pass;
    if (this.count === all.length.length) this.grow();
  }

  list(): ContactList {
    const { all, count } = this;
    return {
      ends: all.ends.slice(0, 2 * count),
      length: all.length.slice(0, count),
      light: all.light.slice(0, count),
      pass: all.pass.slice(0, count),
    };
  }

  private grow(): void {
    const { ends, length, light, pass } = this.all;
    this.all = createContactList(2 * length.length);
    this.slots = new Uint32Array(4 * length.length);
    this.count = 0;
    for (let c = 0; c < length.length; c++) this.add(ends[2 * c], ends[2 * c + 1], length[c], light[c], pass[c]);
  }
}
