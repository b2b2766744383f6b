// Joins the graphs of all tiles into one, in which the atoms that tiles share are one vertex.
import { pixelCount } from '../../raster/box.js';
import type { Levels } from '../../raster/samples.js';
import type { Banks } from '../drainage.js';
import { allocateLike } from '../kruskal.js';
import { sortByLevel } from '../sort.js';
import type { TileGraph } from './contract.js';
import { type Tiling, tileAt, tileCounts } from './tiling.js';

/** A number for each atom of each tile: atom `a` of tile `t` is entry `starts[t] + a`. */
export interface AtomTable {
  starts: Uint32Array;
  entries: Int32Array;
}

/** Vertex 0 is the masked pixels. The edges are in the order of ties. */
export interface Stitched {
  vertexOf: AtomTable;
  /** By vertex. */
  areas: Int32Array;
  sources: Int32Array;
  targets: Int32Array;
  levels: Levels;
  ties?: Levels;
  places?: Uint32Array;
}

function totalOf(tiles: TileGraph[], count: (tile: TileGraph) => number): number {
  return tiles.reduce((sum, tile) => sum + count(tile), 0);
}

function indexOf(rising: Uint32Array, value: number): number {
  let low = 0;
  for (let count = rising.length; count > 1; count -= count >> 1)
    low += (count >> 1) & (0 - +(rising[low + (count >> 1)] <= value));
  return low;
}

function numberVertices(tiling: Tiling, tiles: TileGraph[]): Pick<Stitched, 'vertexOf' | 'areas'> {
  const { width, height } = tiling;
  const starts = new Uint32Array(tiles.length + 1);
  for (const [t, { areas }] of tiles.entries()) starts[t + 1] = starts[t] + areas.length;
  const entries = new Int32Array(starts[tiles.length]);
  const areas = new Int32Array(entries.length);
  let vertices = 1;
  const vertexAt = (entry: number): number => (entries[entry] ||= vertices++);
  for (const [t, tile] of tiles.entries()) {
    const start = starts[t];
    for (const [i, pixel] of tile.seeds.entries()) {
      const row = Math.floor(pixel / width);
      const owner = tileAt(tiling, { x: pixel - row * width, y: row % height, z: Math.floor(row / height) });
      const vertex = vertexAt(starts[owner] + 1 + (owner === t ? i : indexOf(tiles[owner].seeds, pixel)));
      entries[start + 1 + i] = vertex;
      areas[vertex] += tile.areas[1 + i];
    }
    vertices = numberInner(tile, entries.subarray(start), areas, vertices);
  }
  return { vertexOf: { starts, entries }, areas: areas.subarray(0, vertices) };
}

function numberInner(tile: TileGraph, vertexOf: Int32Array, areas: Int32Array, first: number): number {
  const shared = tile.seeds.length + 1;
  areas.set(tile.areas.subarray(shared), first);
  for (let atom = shared; atom < tile.areas.length; atom++) vertexOf[atom] = first + atom - shared;
  return first + tile.areas.length - shared;
}

/** Copies a tile's edges from `from` on, up to a place, to `to` on. Gives their number. */
function copyEdges(graph: Stitched, tile: TileGraph, t: number, from: number, limit: number, to: number): number {
  const { sources, targets, levels, vertexOf } = graph;
  const { entries } = vertexOf;
  const { ends, places } = tile;
  const start = vertexOf.starts[t] | 0;
  let count = 0;
  for (let edge = from; edge < places.length && places[edge] < limit; edge++, count++) {
    sources[to + count] = entries[start + ends[2 * edge]];
    targets[to + count] = entries[start + ends[2 * edge + 1]];
    levels[to + count] = tile.levels[edge];
  }
  if (tile.ties) graph.ties?.set(tile.ties.subarray(from, from + count), to);
  graph.places?.set(places.subarray(from, from + count), to);
  return count;
}

export function stitch(tiling: Tiling, tiles: TileGraph[], withPlaces = false): Stitched {
  const edges = totalOf(tiles, ({ places }) => places.length);
  const graph: Stitched = {
    ...numberVertices(tiling, tiles),
    sources: new Int32Array(edges),
    targets: new Int32Array(edges),
    levels: allocateLike(tiles[0].levels, edges),
    ties: tiles[0].ties && allocateLike(tiles[0].ties, edges),
    places: withPlaces ? new Uint32Array(edges) : undefined,
  };
  const across = tileCounts(tiling).width;
  const copied = new Int32Array(tiles.length);
  for (let row = 0, to = 0; row * tiling.width < pixelCount(tiling); row++) {
    const leftmost = tileAt(tiling, { x: 0, y: row % tiling.height, z: Math.floor(row / tiling.height) });
    for (let t = leftmost; t < leftmost + across; t++) {
      const count = copyEdges(graph, tiles[t], t, copied[t], 4 * (row + 1) * tiling.width, to);
      copied[t] += count;
      to += count;
    }
  }
  return graph;
}

/** By vertex, the lowest edge of any of its pixels. */
export function stitchBottoms(tiles: TileGraph[], { vertexOf: { starts, entries }, areas }: Stitched): Levels {
  const bottom = allocateLike(tiles[0].levels, areas.length);
  const seen = new Uint8Array(areas.length);
  for (const [t, { seeds, bottoms }] of tiles.entries()) {
    const own = bottoms as Levels;
    for (let atom = 1; atom <= seeds.length; atom++) {
      const vertex = entries[starts[t] + atom];
      if (!seen[vertex] || own[atom] < bottom[vertex]) bottom[vertex] = own[atom];
      seen[vertex] = 1;
    }
    if (own.length > seeds.length + 1)
      bottom.set(own.subarray(seeds.length + 1), entries[starts[t] + seeds.length + 1]);
  }
  return bottom;
}

function copyShore(atoms: Uint16Array, vertexOf: Int32Array, items: Int32Array, areas: Int32Array): void {
  for (let i = 0; i < atoms.length; i++) {
    items[i] = vertexOf[atoms[i]];
    areas[items[i]]--;
  }
}

export function stitchBanks(tiles: TileGraph[], { vertexOf: { starts, entries }, areas: whole }: Stitched): Banks {
  const length = totalOf(tiles, ({ shoreAtoms }) => shoreAtoms?.length ?? 0);
  const [items, levels, areas] = [new Int32Array(length), allocateLike(tiles[0].levels, length), whole.slice()];
  let end = 0;
  for (const [t, { shoreAtoms, shoreLevels }] of tiles.entries()) {
    if (!shoreAtoms || !shoreLevels) continue;
    copyShore(shoreAtoms, entries.subarray(starts[t]), items.subarray(end), areas);
    levels.set(shoreLevels, end);
    end += shoreAtoms.length;
  }
  return { areas, shore: sortByLevel(items, levels) };
}
