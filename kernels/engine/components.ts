// The components of a border graph while its events are replayed in order of level. As in a tile, the lower number wins
// every union. A component is named by the address of its root's record:
//
//     │ parent: address │ a word for the caller: u32 │ extent │
import { reserve } from '../memory';
import { clearExtent, extentBytes } from './events';
import { vertexCount } from './vertices';

/** Records are a power of two long, so that a vertex and its address are a shift apart. */
let shift: u32 = 0;
let records: usize = 0;

export function recordOf(vertex: u32): usize {
  return records + (vertex << shift);
}

export function vertexOf(record: usize): u32 {
  return <u32>(record - records) >> shift;
}

export function parentOf(record: usize): usize {
  return load<usize>(record);
}

export function wordOf(record: usize): u32 {
  return load<u32>(record, 4);
}

export function setWord(record: usize, word: u32): void {
  store<u32>(record, word, 4);
}

export function extentAt(record: usize): usize {
  return record + 8;
}

/** Makes each vertex a component of its own, with an empty extent. */
export function resetComponents(word: u32): void {
  shift = 32 - clz(<u32>extentAt(extentBytes()) - 1);
  records = reserve(vertexCount << shift);
  for (let record = records, end = recordOf(vertexCount); record < end; record += 1 << shift) {
    store<usize>(record, record);
    setWord(record, word);
    inline.always(clearExtent(extentAt(record)));
  }
}

/** The root of a vertex, to which the vertex then leads straight. Three hops nearly always reach it. */
export function rootOf(vertex: u32): usize {
  const record = recordOf(vertex);
  let root = parentOf(parentOf(parentOf(record)));
  while (parentOf(root) !== root) {
    const grandparent = parentOf(parentOf(root));
    attach(root, grandparent);
    root = grandparent;
  }
  attach(record, root);
  return root;
}

export function attach(record: usize, root: usize): void {
  store<usize>(record, root);
}
