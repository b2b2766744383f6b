// Disjoint sets as an array of parents, in which a root is its own parent.
import { get, set } from '../memory';

function findRoot(parents: usize, start: u32): u32 {
  let node = start;
  for (let parent = get<u32>(parents, node); parent !== node; parent = get<u32>(parents, node)) {
    const next = get<u32>(parents, parent);
    set<u32>(parents, node, next);
    node = next;
  }
  return node;
}

/** The lower root stays. */
export function unite(parents: usize, a: u32, b: u32): void {
  const first = findRoot(parents, a);
  const second = findRoot(parents, b);
  set<u32>(parents, max(first, second), min(first, second));
}

/** Takes nearly every node of a shallow forest to its root, without a branch that would have to be predicted. */
export function shorten(parents: usize, count: u32): void {
  for (let node = count; node-- > 0; )
    set<u32>(parents, node, get<u32>(parents, get<u32>(parents, get<u32>(parents, node))));
}

/**
 * Numbers the trees from 0 in the order of their first nodes, and gives each node its tree's number in `labels`.
 * Returns the number of trees.
 */
export function numberTrees(parents: usize, count: u32, labels: usize): u32 {
  // A root's label is set as soon as any node of its tree is met.
  memory.fill(labels, 0xff, 4 * count);
  let trees: u32 = 0;
  for (let node: u32 = 0; node < count; node++) {
    let root = get<u32>(parents, get<u32>(parents, get<u32>(parents, node)));
    if (get<u32>(parents, root) !== root) root = findRoot(parents, root);
    set<u32>(parents, node, root);
    const known = get<u32>(labels, root);
    const label = min(known, trees);
    trees += known >> 31;
    set<u32>(labels, root, label);
    set<u32>(labels, node, label);
  }
  return trees;
}
