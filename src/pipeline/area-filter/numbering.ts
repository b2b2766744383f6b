import { release } from '../../runtime/transfer.js';

/** Numbers labels from 0 as they come, by a hash table that keeps runs of 16 labels together for the cache's sake. */
export class LabelNumbers {
  readonly labels: Uint32Array;
  count = 0;
  /** A number plus one. */
  private readonly table: Int32Array;
  private readonly shift: number;

  constructor(most: number) {
    const bits = Math.max(5, 32 - Math.clz32(1.5 * most));
    this.labels = new Uint32Array(most);
    this.table = new Int32Array(2 ** bits);
    this.shift = 32 - bits;
  }

  numberOf(label: number): number {
    const { table, labels } = this;
    let place = ((Math.imul(label >>> 4, 0x9e3779b1) >>> this.shift) & ~15) | (label & 15);
    for (; table[place] !== 0; place = (place + 17) & (table.length - 1))
      if (labels[table[place] - 1] === label) return table[place] - 1;
    labels[this.count] = label;
    table[place] = ++this.count;
    return this.count - 1;
  }

  /** The labels by their numbers. No more can be added. */
  finish(): Uint32Array {
    const labels = this.labels.slice(0, this.count);
    release(this.table, this.labels);
    return labels;
  }
}

function bitCount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

const WORDS_PER_COUNT = 8;

/** A set of labels, as a bit each, that can tell the rank of a member. */
export class LabelSet {
  private readonly words: Int32Array;
  private before?: Uint32Array;
  size = 0;

  constructor(highest: number) {
    this.words = new Int32Array(Math.floor(highest / 32) + 1);
  }

  /** They must be new to the set. */
  add(labels: Uint32Array): void {
    for (const label of labels) this.words[label >>> 5] |= 1 << label;
    this.size += labels.length;
  }

  /** From 1. Nothing may be added afterwards. */
  rankOf(label: number): number {
    const { words } = this;
    this.before ??= this.countAll();
    const last = label >>> 5;
    let rank = this.before[Math.floor(last / WORDS_PER_COUNT)] + bitCount(words[last] << (31 - (label & 31)));
    for (let word = last - (last % WORDS_PER_COUNT); word < last; word++) rank += bitCount(words[word]);
    return rank;
  }

  private countAll(): Uint32Array {
    const before = new Uint32Array(Math.ceil(this.words.length / WORDS_PER_COUNT));
    for (let word = 0, count = 0; word < this.words.length; count += bitCount(this.words[word++]))
      if (word % WORDS_PER_COUNT === 0) before[word / WORDS_PER_COUNT] = count;
    return before;
  }
}
