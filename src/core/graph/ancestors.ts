import { releaseWhole } from '../release.js';
import type { Merges } from './kruskal.js';

const BLOCK_BITS = 5;
const BLOCK = 2 ** BLOCK_BITS;

/**
 * Lowest common ancestors in constant time. With the leaves in the order in which a drawing of the tree shows them, each
 * gap between two belongs to one merge, and the ancestor of two leaves is the latest merge in the gaps between them.
 *
 *   leaf    2   0   3   1
 *   gap       0   2   1         0 and 1 meet at max(2, 1)
 */
export interface Ancestors {
  /** By leaf or, where a leaf is a region, by vertex. */
  position: Int32Array;
  gap: Int32Array;
  /** By gap, a bit for each gap of its block, up to itself, that is greater than all those after it up to there. */
  peaks: Int32Array;
  /** Entry `k * blocks + b` is the maximum of the 2^k blocks from block b on. */
  table: Int32Array;
  blocks: number;
}

export function ancestorsOf(tree: Merges): Ancestors {
  const blocks = Math.ceil(tree.leaves / BLOCK);
  const gap = new Int32Array(blocks * BLOCK).fill(tree.merges);
  const ancestors = {
    blocks,
    position: orderLeaves(tree, gap),
    gap,
    peaks: new Int32Array(blocks * BLOCK),
    table: new Int32Array(blocks * (32 - Math.clz32(blocks))),
  };
  tabulate(ancestors);
  return ancestors;
}

export function releaseAncestors({ position, gap, peaks, table }: Ancestors): void {
  releaseWhole(position, gap, peaks, table);
}

/** The merge at which two different leaves meet, or the number of merges if they never do. */
export function commonAncestor(ancestors: Ancestors, x: number, y: number): number {
  return mergeBetween(ancestors, ancestors.position[x], ancestors.position[y]);
}

/** The same, for two different positions. */
export function mergeBetween({ gap, peaks, table, blocks }: Ancestors, p: number, q: number): number {
  // Nothing here branches, so that the cache misses of successive queries overlap.
  const last = larger(p, q) - 1;
  const first = smaller(p, q);
  const ends = larger(
    inBlock(gap, peaks, first, smaller(last, first | (BLOCK - 1))),
    inBlock(gap, peaks, larger(first, last & -BLOCK), last),
  );
  const between = (last >> BLOCK_BITS) - (first >> BLOCK_BITS) - 1;
  const any = (0 - between) >> 31;
  const k = 31 - Math.clz32(between);
  const row = Math.imul(k, blocks);
  const middle = larger(
    table[(row + (first >> BLOCK_BITS) + 1) & any],
    table[(row + (last >> BLOCK_BITS) - (1 << k)) & any],
  );
  return larger(ends, middle & any);
}

/** The greatest of some gaps of one block is the first peak among them. */
function inBlock(gap: Int32Array, peaks: Int32Array, first: number, last: number): number {
  const set = peaks[last] >> (first & (BLOCK - 1));
  return gap[first + 31 - Math.clz32(set & (~set + 1))];
}

/** Fills the gaps, and gives the positions. */
function orderLeaves({ leaves, merges, left, right }: Merges, gap: Int32Array): Int32Array {
  // A node's number of leaves, until its parent puts there the complement of its first position.
  const span = new Int32Array(leaves + merges).fill(1, 0, leaves);
  for (let m = 0; m < merges; m++) span[leaves + m] = span[left[m]] + span[right[m]];
  let free = 0;
  for (let m = merges - 1; m >= 0; m--) {
    let start = ~span[leaves + m];
    if (start < 0) {
      start = free;
      free += span[leaves + m];
    }
    const middle = start + span[left[m]];
    gap[middle - 1] = m;
    span[left[m]] = ~start;
    span[right[m]] = ~middle;
  }
  for (let leaf = 0; leaf < leaves; leaf++) span[leaf] = span[leaf] < 0 ? ~span[leaf] : free++;
  return span.subarray(0, leaves);
}

function tabulate({ gap, peaks, table, blocks }: Ancestors): void {
  for (let block = 0, start = 0; block < blocks; block++, start += BLOCK) {
    for (let i = 0, set = 0; i < BLOCK; i++) {
      while (set !== 0 && gap[start + 31 - Math.clz32(set)] <= gap[start + i]) set ^= 1 << (31 - Math.clz32(set));
      set |= 1 << i;
      peaks[start + i] = set;
    }
    table[block] = inBlock(gap, peaks, start, start + BLOCK - 1);
  }
  for (let row = blocks, half = 1; row < table.length; row += blocks, half *= 2)
    for (let block = 0; block + 2 * half <= blocks; block++)
      table[row + block] = larger(table[row - blocks + block], table[row - blocks + block + half]);
}

/** `Math.max` of two indices without its branch, which cannot be predicted here. */
function larger(a: number, b: number): number {
  return a ^ ((a ^ b) & ((a - b) >> 31));
}

function smaller(a: number, b: number): number {
  return a ^ b ^ larger(a, b);
}
