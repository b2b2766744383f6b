import { type Merges, mergeAreas } from './kruskal.js';

const BLOCK_BITS = 5;
const BLOCK = 2 ** BLOCK_BITS;

/**
 * Lowest common ancestors in constant time. With the leaves in the order in which a drawing of the tree shows them, each
 * gap between two belongs to one merge, and the ancestor of two leaves is the latest merge in the gaps between them.
 *
 *   leaf    2   0   3   1
 *   gap       0   2   1         of(0, 1) = max(2, 1)
 */
export class Ancestors {
  private readonly position: Int32Array;
  private readonly gap: Int32Array;
  /** By gap, a bit for each gap of its block, up to itself, that is greater than all those after it up to there. */
  private readonly peaks: Int32Array;
  /** Entry `k * blocks + b` is the maximum of the 2^k blocks from block b on. */
  private readonly table: Int32Array;
  private readonly blocks: number;

  constructor(tree: Merges) {
    this.blocks = Math.ceil(tree.leaves / BLOCK);
    this.position = new Int32Array(tree.leaves).fill(-1);
    this.gap = new Int32Array(this.blocks * BLOCK).fill(tree.merges);
    this.peaks = new Int32Array(this.gap.length);
    this.table = new Int32Array(this.blocks * (32 - Math.clz32(this.blocks)));
    this.orderLeaves(tree);
    this.tabulate();
  }

  /** The merge at which two different leaves meet, or the number of merges if they never do. */
  of(x: number, y: number): number {
    const { position, table } = this;
    // Nothing here branches, so that the cache misses of successive queries overlap.
    const last = larger(position[x], position[y]) - 1;
    const first = position[x] + position[y] - last - 1;
    const ends = larger(
      this.inBlock(first, smaller(last, first | (BLOCK - 1))),
      this.inBlock(larger(first, last & -BLOCK), last),
    );
    const between = (last >> BLOCK_BITS) - (first >> BLOCK_BITS) - 1;
    const any = (0 - between) >> 31;
    const k = 31 - Math.clz32(between);
    const row = Math.imul(k, this.blocks);
    const middle = larger(
      table[(row + (first >> BLOCK_BITS) + 1) & any],
      table[(row + (last >> BLOCK_BITS) - (1 << k)) & any],
    );
    return larger(ends, middle & any);
  }

  /** The greatest of some gaps of one block is the first peak among them. */
  private inBlock(first: number, last: number): number {
    const peaks = this.peaks[last] >> (first & (BLOCK - 1));
    return this.gap[first + 31 - Math.clz32(peaks & (~peaks + 1))];
  }

  private orderLeaves(tree: Merges): void {
    const { leaves, merges, left, right } = tree;
    const { position, gap } = this;
    // A merge's area, until its parent puts there the complement of its first position.
    const span = new Int32Array(mergeAreas(tree).buffer);
    let free = 0;
    for (let m = merges - 1; m >= 0; m--) {
      const start = span[m] < 0 ? ~span[m] : free;
      if (span[m] > 0) free += span[m];
      const middle = start + (left[m] < leaves ? 1 : span[left[m] - leaves]);
      gap[middle - 1] = m;
      if (left[m] < leaves) position[left[m]] = start;
      else span[left[m] - leaves] = ~start;
      if (right[m] < leaves) position[right[m]] = middle;
      else span[right[m] - leaves] = ~middle;
    }
    for (let leaf = 0; leaf < leaves; leaf++) if (position[leaf] < 0) position[leaf] = free++;
  }

  private tabulate(): void {
    const { gap, peaks, table, blocks } = this;
    for (let block = 0, start = 0; block < blocks; block++, start += BLOCK) {
      for (let i = 0, set = 0; i < BLOCK; i++) {
        while (set !== 0 && gap[start + 31 - Math.clz32(set)] <= gap[start + i]) set ^= 1 << (31 - Math.clz32(set));
        set |= 1 << i;
        peaks[start + i] = set;
      }
      table[block] = this.inBlock(start, start + BLOCK - 1);
    }
    for (let row = blocks, half = 1; row < table.length; row += blocks, half *= 2)
      for (let block = 0; block + 2 * half <= blocks; block++)
        table[row + block] = larger(table[row - blocks + block], table[row - blocks + block + half]);
  }
}

/** `Math.max` of two indices without its branch, which cannot be predicted here. */
function larger(a: number, b: number): number {
  return a ^ ((a ^ b) & ((a - b) >> 31));
}

function smaller(a: number, b: number): number {
  return a ^ b ^ larger(a, b);
}
