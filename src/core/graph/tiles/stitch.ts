// Joins the graphs of all tiles into one, in which the atoms that tiles share are one vertex.
import { pixelCount } from '../../raster/box.js';
import type { Levels } from '../../raster/samples.js';
import { releaseWhole } from '../../release.js';
import { allocateLike } from '../kruskal.js';
import { sortEdges } from '../sort.js';
import { ListTopology } from '../topology.js';
import type { TileGraph } from './contract.js';
import { seamNumbering, type Tiling, tileAt, tileCounts } from './tiling.js';

/** A list of edges whose ties go in a given order, which serves once. */
class OrderedTopology extends ListTopology {
  constructor(
    vertices: number,
    sources: Int32Array,
    targets: Int32Array,
    private readonly order: Uint32Array,
  ) {
    super(vertices, sources, targets);
  }

  override candidates(): Uint32Array {
    return this.order;
  }
}

/** Vertex 0 is the masked pixels. The edges are those of each tile in turn. */
export interface Stitched {
  graph: ListTopology;
  levels: Levels;
  /** By vertex. */
  areas: Int32Array;
  /** By tile and then by atom. They share one buffer. */
  vertexOf: Int32Array[];
  /** Frees all of these. */
  release(): void;
}

function totalOf<Tile>(tiles: Tile[], count: (tile: Tile) => number): number {
  return tiles.reduce((sum, tile) => sum + count(tile), 0);
}

/** The arrays of all tiles in one. */
export function concatenated<Tile, Values extends Levels>(tiles: Tile[], arrayOf: (tile: Tile) => Values): Values {
  const all = allocateLike(
    arrayOf(tiles[0]),
    totalOf(tiles, (tile) => arrayOf(tile).length),
  );
  for (let t = 0, end = 0; t < tiles.length; end += arrayOf(tiles[t++]).length) all.set(arrayOf(tiles[t]), end);
  return all;
}

export function releaseTiles(tiles: TileGraph[]): void {
  for (const { areas } of tiles) releaseWhole(areas);
}

function numberVertices(tiling: Tiling, tiles: TileGraph[]): Pick<Stitched, 'vertexOf' | 'areas'> {
  const onSeams = new Int32Array(seamNumbering(tiling).count);
  const all = new Int32Array(totalOf(tiles, ({ areas }) => areas.length));
  const areas = new Int32Array(all.length);
  let [atoms, vertices] = [0, 1];
  const vertexOf = tiles.map(({ seeds, areas: own }) => {
    const numbers = all.subarray(atoms, atoms + own.length);
    let next = vertices;
    for (let seed = 0; seed < seeds.length; seed++) {
      onSeams[seeds[seed]] ||= next++;
      numbers[seed + 1] = onSeams[seeds[seed]];
    }
    for (let atom = seeds.length + 1; atom < own.length; atom++) numbers[atom] = next++;
    for (let atom = 1; atom < own.length; atom++) areas[numbers[atom]] += own[atom];
    atoms += own.length;
    vertices = next;
    return numbers;
  });
  releaseWhole(onSeams);
  return { vertexOf, areas: areas.subarray(0, vertices) };
}

/** The edges by place: each row of the image takes them from the tiles that it runs through. */
function orderByPlace(tiling: Tiling, tiles: TileGraph[], firstEdges: Int32Array): Uint32Array {
  const order = new Uint32Array(firstEdges[tiles.length]);
  const across = tileCounts(tiling).width;
  const taken = new Int32Array(tiles.length);
  for (let row = 0, end = 0; row * tiling.width < pixelCount(tiling); row++) {
    const leftmost = tileAt(tiling, { x: 0, y: row % tiling.height, z: Math.floor(row / tiling.height) });
    const limit = 4 * (row + 1) * tiling.width;
    for (let t = leftmost; t < leftmost + across; t++) {
      const { places } = tiles[t];
      let edge = taken[t];
      while (edge < places.length && places[edge] < limit) order[end++] = firstEdges[t] + edge++;
      taken[t] = edge;
    }
  }
  return order;
}

function copyEnds(ends: Uint16Array, vertexOf: Int32Array, sources: Int32Array, targets: Int32Array): void {
  for (let edge = 0; 2 * edge < ends.length; edge++) {
    sources[edge] = vertexOf[ends[2 * edge]];
    targets[edge] = vertexOf[ends[2 * edge + 1]];
  }
}

export function stitch(tiling: Tiling, tiles: TileGraph[]): Stitched {
  const { vertexOf, areas } = numberVertices(tiling, tiles);
  const levels = concatenated(tiles, (tile) => tile.levels);
  const [sources, targets] = [new Int32Array(levels.length), new Int32Array(levels.length)];
  const firstEdges = new Int32Array(tiles.length + 1);
  for (const [t, { ends }] of tiles.entries()) {
    copyEnds(ends, vertexOf[t], sources.subarray(firstEdges[t]), targets.subarray(firstEdges[t]));
    firstEdges[t + 1] = firstEdges[t] + ends.length / 2;
  }
  let order = orderByPlace(tiling, tiles, firstEdges);
  if (tiles[0].ties) {
    const ties = concatenated(tiles, (tile) => tile.ties as Levels);
    order = sortEdges(order, ties);
    releaseWhole(ties);
  }
  const graph = new OrderedTopology(areas.length, sources, targets, order);
  return { graph, levels, areas, vertexOf, release: () => releaseWhole(sources, targets, levels, areas, vertexOf[0]) };
}
