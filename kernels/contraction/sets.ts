// Union-find in an array of u16. A root is its own parent.
import { get, set } from '../memory';

export function parentOf(sets: usize, element: u32): u32 {
  return get<u16>(sets, element);
}

export function setParent(sets: usize, element: u32, parent: u32): void {
  set<u16>(sets, element, <u16>parent);
}

export function plantSingletons(sets: usize, count: u32): void {
  for (let element: u32 = 0; element < count; element++) setParent(sets, element, element);
}

function climb(sets: usize, element: u32): u32 {
  for (let parent = parentOf(sets, element); parent !== element; parent = parentOf(sets, element)) {
    const grandparent = parentOf(sets, parent);
    setParent(sets, element, grandparent);
    element = grandparent;
  }
  return element;
}

/** Takes three steps with no branch, which nearly always reach the root, and only then climbs. */
export function find(sets: usize, element: u32): u32 {
  let root = parentOf(sets, parentOf(sets, parentOf(sets, element)));
  if (parentOf(sets, root) !== root) root = climb(sets, element);
  setParent(sets, element, root);
  return root;
}
