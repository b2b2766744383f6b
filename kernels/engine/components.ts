// The components of a border graph while its events are replayed in order of level.
import { get, reserve, reserveArray, set } from '../memory';
import { clearExtent, extentBytes, widen } from './events';
import { vertexCount } from './vertices';

let parents: usize = 0;
let sizes: usize = 0;
let extents: usize = 0;

export function plantComponents(): void {
  parents = reserveArray<u32>(vertexCount);
  sizes = reserveArray<u32>(vertexCount);
  extents = reserve(vertexCount * extentBytes());
  for (let vertex: u32 = 0; vertex < vertexCount; vertex++) {
    set<u32>(parents, vertex, vertex);
    set<u32>(sizes, vertex, 1);
    clearExtent(componentExtent(vertex));
  }
}

export function componentExtent(root: u32): usize {
  return extents + root * extentBytes();
}

export function componentSize(root: u32): u32 {
  return get<u32>(sizes, root);
}

export function findRoot(vertex: u32): u32 {
  const parent = parents;
  let root = get<u32>(parent, get<u32>(parent, vertex));
  while (get<u32>(parent, root) !== root) {
    const grandparent = get<u32>(parent, get<u32>(parent, root));
    set<u32>(parent, root, grandparent);
    root = grandparent;
  }
  set<u32>(parent, vertex, root);
  return root;
}

/** Merges two different components, and tells whether that widened the winner. */
export function absorb(winner: u32, loser: u32): bool {
  set<u32>(parents, loser, winner);
  set<u32>(sizes, winner, componentSize(winner) + componentSize(loser));
  return widen(componentExtent(winner), componentExtent(loser));
}
