// A GeoPackage's spatial index, packed by sort-tile-recursive (Leutenegger, López and Edgington, 1997) straight into the
// tables of SQLite's R*Tree module. That is many times faster than inserting boxes one by one, and needs no such module.
//
// A node is a blob, big-endian: 2 bytes for the tree's depth (in the root, which is node 1), 2 for the number of its
// entries, and for each an 8-byte id and four f32: the least and greatest x, and then y.
import type { Database, Statement } from 'node-sqlite3-wasm';
import { indices, sortEdges } from '../../core/graph/sort.js';
import { emptyBounds, widen } from './geometry.js';

interface Entry {
  id: number;
  bounds: number[];
  /** The node that holds it, once there is one. */
  node: number;
}

const NODE_ENTRIES = 51;
const ENTRY_BYTES = 24;
/** Features come from the top of the image down, so this many at a time are neighbours, and can be packed by themselves. */
const BATCH = NODE_ENTRIES * 16 ** 2;
const ROOT = 1;

/** A float of 32 bits that is not above a lower bound, or not below an upper one. Upper bounds have odd places. */
function roundedOut(value: number, place: number): number {
  const side = place % 2 ? 1 : -1;
  const nearest = Math.fround(value);
  return (nearest - value) * side >= 0 ? nearest : Math.fround(value + side * Math.abs(value) * 2 ** -23);
}

function* slices<Item>(items: Item[], size: number): Generator<Item[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

/** By the middle of the two bounds from `at` on. */
function sortedAlong(entries: Entry[], at: number): Entry[] {
  const middles = entries.map(({ bounds }) => bounds[at] + bounds[at + 1]);
  const least = middles.reduce((a, b) => Math.min(a, b), Infinity);
  const order = sortEdges(indices(entries.length), new Float32Array(middles.map((middle) => middle - least)));
  return Array.from(order, (index) => entries[index]);
}

function* tiles(entries: Entry[]): Generator<Entry[]> {
  const nodesInColumn = Math.ceil(Math.sqrt(entries.length / NODE_ENTRIES));
  for (const column of slices(sortedAlong(entries, 0), nodesInColumn * NODE_ENTRIES))
    yield* slices(sortedAlong(column, 2), NODE_ENTRIES);
}

function nodeBlob(entries: Entry[], depth: number): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 + NODE_ENTRIES * ENTRY_BYTES));
  view.setUint16(0, depth);
  view.setUint16(2, entries.length);
  for (const [index, { id, bounds }] of entries.entries()) {
    view.setBigInt64(4 + index * ENTRY_BYTES, BigInt(id));
    for (let side = 0; side < 4; side++) view.setFloat32(12 + index * ENTRY_BYTES + 4 * side, bounds[side]);
  }
  return new Uint8Array(view.buffer);
}

/** The caller finalises the statements that `prepare` gives. */
export function createRTree(
  database: Database,
  prepare: (sql: string) => Statement,
  name: string,
): { add(id: number, bounds: number[]): void; finish(): void } {
  database.exec(`
    CREATE TABLE "${name}_rowid" (rowid INTEGER PRIMARY KEY, nodeno);
    CREATE TABLE "${name}_node" (nodeno INTEGER PRIMARY KEY, data);
    CREATE TABLE "${name}_parent" (nodeno INTEGER PRIMARY KEY, parentnode);`);
  const [links, parents, nodes] = ['rowid', 'parent', 'node'].map((table) =>
    prepare(`INSERT INTO "${name}_${table}" VALUES (?, ?)`),
  );
  /** By depth, from the features up: the entries that are in no node yet. */
  const waiting: Entry[][] = [[]];
  let lastNode = ROOT;

  function store(node: number, entries: Entry[], depth: number): void {
    nodes.run([node, nodeBlob(entries, node === ROOT ? depth : 0)]);
    for (const entry of entries) entry.node = node;
  }

  /** In the order of their ids, so that SQLite only appends. */
  function link(entries: Entry[], depth: number): void {
    for (const { id, node } of entries) (depth > 0 ? parents : links).run([id, node]);
  }

  function pack(depth: number): void {
    waiting[depth + 1] ??= [];
    const batch = waiting[depth].splice(0);
    for (const entries of tiles(batch)) {
      store(++lastNode, entries, depth);
      const bounds = emptyBounds();
      for (const entry of entries) widen(bounds, entry.bounds);
      push(depth + 1, lastNode, bounds);
    }
    link(batch, depth);
  }

  function push(depth: number, id: number, bounds: number[]): void {
    if (waiting[depth].push({ id, bounds, node: 0 }) === BATCH) pack(depth);
  }

  return {
    add: (id, bounds) => push(0, id, bounds.map(roundedOut)),
    /** Nothing else can be written afterwards, since this SQLite does not know the module that the schema then names. */
    finish() {
      let depth = 0;
      while (depth + 1 < waiting.length || waiting[depth].length > NODE_ENTRIES) pack(depth++);
      store(ROOT, waiting[depth], depth);
      link(waiting[depth], depth);
      const definition = `CREATE VIRTUAL TABLE "${name}" USING rtree(id, minx, maxx, miny, maxy)`;
      database.exec('PRAGMA writable_schema = ON');
      database.run(`INSERT INTO sqlite_master VALUES ('table', ?, ?, 0, ?)`, [name, name, definition]);
    },
  };
}
