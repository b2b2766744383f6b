import { get, set } from '../memory';

/** One less than deflate allows, so that four codes and a part of a byte fit in 64 bits. */
export const LONGEST_CODE: u32 = 14;

const SYMBOL_BITS = 9;
const MOST_SYMBOLS = 1 << SYMBOL_BITS;
/** The symbols in use as `count << SYMBOL_BITS | symbol`, rarest first. */
const LEAVES = memory.data(4 * MOST_SYMBOLS);
/** By node: the leaves in that order, then the inner nodes as they are made. */
const WEIGHT = memory.data(8 * MOST_SYMBOLS);
const PARENT = memory.data(8 * MOST_SYMBOLS);
const DEPTH = memory.data(8 * MOST_SYMBOLS);
/** By length, the next code to give out. */
const NEXT_CODE = memory.data(4 * (LONGEST_CODE + 2));

function shellSort(array: usize, length: u32): void {
  for (let gap: u32 = 40; gap > 0; gap /= 3)
    for (let next = gap; next < length; next++) {
      const value = get<u32>(array, next);
      let hole = next;
      for (; hole >= gap && get<u32>(array, hole - gap) > value; hole -= gap)
        set<u32>(array, hole, get<u32>(array, hole - gap));
      set<u32>(array, hole, value);
    }
}

/** Huffman's tree, with no leaf lighter than `floor`. Inner nodes are made in order of weight, so two queues suffice. */
function treeHeight(leaves: u32, floor: u32): u32 {
  for (let leaf: u32 = 0; leaf < leaves; leaf++)
    set<u32>(WEIGHT, leaf, max(floor, get<u32>(LEAVES, leaf) >> SYMBOL_BITS));
  const root = leaves * 2 - 2;
  let nextLeaf: u32 = 0;
  let nextInner = leaves;
  for (let node = leaves; node <= root; node++) {
    let weight: u32 = 0;
    for (let side = 0; side < 2; side++) {
      const takeLeaf =
        nextLeaf < leaves && (nextInner === node || get<u32>(WEIGHT, nextLeaf) <= get<u32>(WEIGHT, nextInner));
      const child = takeLeaf ? nextLeaf++ : nextInner++;
      set<u32>(PARENT, child, node);
      weight += get<u32>(WEIGHT, child);
    }
    set<u32>(WEIGHT, node, weight);
  }
  set<u32>(DEPTH, root, 0);
  for (let node = <i32>root - 1; node >= 0; node--) set<u32>(DEPTH, node, get<u32>(DEPTH, get<u32>(PARENT, node)) + 1);
  return get<u32>(DEPTH, 0);
}

/** Deflate sends a code from its most significant bit. */
export function reversed(code: u32, length: u32): u32 {
  let bits = ((code & 0x5555) << 1) | ((code >> 1) & 0x5555);
  bits = ((bits & 0x3333) << 2) | ((bits >> 2) & 0x3333);
  bits = ((bits & 0x0f0f) << 4) | ((bits >> 4) & 0x0f0f);
  return (((bits & 0xff) << 8) | (bits >> 8)) >> (16 - length);
}

/** Turns a table of lengths into the canonical code: shorter codes first, and equal lengths in the symbols' order. */
function assignCodes(table: usize, symbols: u32): void {
  memory.fill(NEXT_CODE, 0, 4 * (LONGEST_CODE + 2));
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const length = get<u32>(table, symbol);
    if (length) set<u32>(NEXT_CODE, length + 1, get<u32>(NEXT_CODE, length + 1) + 1);
  }
  for (let length: u32 = 2; length <= LONGEST_CODE; length++)
    set<u32>(NEXT_CODE, length, (get<u32>(NEXT_CODE, length - 1) + get<u32>(NEXT_CODE, length)) << 1);
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const length = get<u32>(table, symbol);
    if (!length) continue;
    const code = get<u32>(NEXT_CODE, length);
    set<u32>(NEXT_CODE, length, code + 1);
    set<u32>(table, symbol, (reversed(code, length) << 8) | length);
  }
}

/** Replaces each symbol's count, which is under 2²³, by its code as `putCode` takes it. */
export function buildCode(table: usize, symbols: u32): void {
  let leaves: u32 = 0;
  let total: u32 = 0;
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const count = get<u32>(table, symbol);
    total += count;
    // A complete code has two symbols at least.
    if (count || leaves + symbols - symbol <= 2) set<u32>(LEAVES, leaves++, (count << SYMBOL_BITS) | symbol);
  }
  shellSort(LEAVES, leaves);
  // Counting the rarest symbols as more frequent makes the tree lower.
  let floor = (total >> LONGEST_CODE) + 1;
  while (treeHeight(leaves, floor) > LONGEST_CODE) floor *= 2;
  for (let leaf: u32 = 0; leaf < leaves; leaf++)
    set<u32>(table, get<u32>(LEAVES, leaf) % MOST_SYMBOLS, get<u32>(DEPTH, leaf));
  assignCodes(table, symbols);
}
