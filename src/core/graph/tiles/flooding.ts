// A flooding in two steps: each tile floods what it can by itself, and the lakes that are left are flooded together.
import { allocate, bytesPerSample, type Levels, type LevelType, sampleTypeOf } from '../../raster/samples.js';
import { releaseWhole } from '../../release.js';
import type { Banks } from '../drainage.js';
import { extinctionType, flood } from '../flooding.js';
import { allocateLike } from '../kruskal.js';
import { indices, sortEdges } from '../sort.js';
import {
  ANY_CUT,
  type Contracted,
  contractToBasins,
  contractToZones,
  converted,
  gathered,
  type OpenTile,
  remainderOf,
  type TileGraph,
} from './contract.js';
import { kernel, view } from './kernel.js';
import { concatenated, releaseTiles, type Stitched, stitch } from './stitch.js';
import type { Tiling } from './tiling.js';

export type TileMeasure = 'dynamics' | 'area' | 'zones' | 'volume';

/** What is left of a tile for the flooding of the whole image. Its atoms are lakes, with their areas under water. */
export interface OpenLakes extends TileGraph {
  /** By edge, its number among those of the basins. */
  origins: Uint16Array;
  /** By lake: the lowest of its edges in this tile, the level at which its area last changed, and its volume then. */
  bottoms: Levels;
  waterLevels: Levels;
  volumes: Float64Array;
  /** The water that the lakes with seeds gain within the tile. */
  inflowSeeds: Uint16Array;
  inflowLevels: Levels;
  inflowAreas: Uint16Array;
  inflowVolumes: Float64Array;
}

/** As in kernels/contraction/flooding.ts. Volumes of up to 16 bits a pixel are whole numbers that an f64 holds exactly. */
function measureCode(measure: TileMeasure, type: LevelType): number {
  if (measure === 'volume') return bytesPerSample(type) <= 2 ? 2 : 3;
  return measure === 'dynamics' ? 0 : 1;
}

/** The basins' levels are extinction values, but for the edges that are left open; their ties are the weights. */
export function floodTile(open: OpenTile, measure: TileMeasure): { basins: Contracted; lakes: OpenLakes } {
  const { type } = open;
  const call = kernel();
  const { graph, atoms } =
    measure === 'zones' ? contractToZones(open, ANY_CUT) : contractToBasins(open, measure !== 'dynamics');
  const [areas, ends] = [graph.areas.slice(), graph.ends.slice()];
  if (measure === 'zones') call.levelBottoms();
  call.floodTile(measureCode(measure, type));

  const [count, inflows] = [call.vertexCount.value, call.inflowCount.value + 1];
  const lakes = {
    ...remainderOf(graph),
    origins: new Uint16Array(view('ORIGINS', 'i32', call.edgeCount.value)),
    areas: view('LAKE_AREAS', 'u16', count),
    bottoms: converted(view('LAKE_BOTTOMS', 'f64', count), type),
    waterLevels: converted(view('LAKE_LEVELS', 'f64', count), type),
    volumes: view('LAKE_VOLUMES', 'f64', count),
    inflowSeeds: view('INFLOW_SEEDS', 'u16', inflows).subarray(1),
    inflowLevels: converted(view('INFLOW_LEVELS', 'f64', inflows).subarray(1), type),
    inflowAreas: view('INFLOW_AREAS', 'u16', inflows).subarray(1),
    inflowVolumes: view('INFLOW_VOLUMES', 'f64', inflows).subarray(1),
  };
  const levels = converted(view('EXTINCTIONS', 'f64', graph.levels.length), extinctionType(measure, type));
  return { basins: { graph: { ...graph, areas, ends, levels, ties: graph.levels }, atoms }, lakes };
}

const HIGHEST = { u8: 2 ** 8 - 1, u16: 2 ** 16 - 1, u32: 2 ** 32 - 1, f32: Infinity, f64: Infinity };

function bottomsOf(tiles: OpenLakes[], { vertexOf, levels, areas }: Stitched): Levels {
  const bottom = allocateLike(levels, areas.length).fill(HIGHEST[sampleTypeOf(levels) as LevelType]);
  for (const [t, { bottoms }] of tiles.entries()) {
    const lakeOf = vertexOf[t];
    for (let atom = 1; atom < bottoms.length; atom++)
      bottom[lakeOf[atom]] = Math.min(bottom[lakeOf[atom]], bottoms[atom]);
  }
  return bottom;
}

/** A seed holds no water yet. */
function waterOf(tiles: OpenLakes[], { vertexOf }: Stitched, bottom: Levels): Float64Array {
  const water = new Float64Array(2 * bottom.length);
  for (const [t, { seeds, waterLevels, volumes }] of tiles.entries()) {
    const lakeOf = vertexOf[t];
    for (let atom = 1; atom < lakeOf.length; atom++) {
      water[2 * lakeOf[atom]] = atom > seeds.length ? waterLevels[atom] : bottom[lakeOf[atom]];
      water[2 * lakeOf[atom] + 1] = volumes[atom];
    }
  }
  return water;
}

/** Uses up the array. */
function reordered<Values extends Levels>(values: Values, order: Uint32Array): Values {
  const sorted = gathered(values, order);
  releaseWhole(values);
  return sorted;
}

function shoreOf(tiles: OpenLakes[], { vertexOf }: Stitched): Banks['shore'] {
  const levels = concatenated(tiles, (tile) => tile.inflowLevels);
  const lakes = new Uint32Array(levels.length);
  for (let t = 0, end = 0; t < tiles.length; t++)
    for (let i = 0; i < tiles[t].inflowSeeds.length; i++) lakes[end++] = vertexOf[t][tiles[t].inflowSeeds[i]];
  const order = sortEdges(indices(levels.length), levels);
  const shore = {
    items: new Int32Array(reordered(lakes, order).buffer),
    levels: reordered(levels, order),
    areas: reordered(
      concatenated(tiles, (tile) => tile.inflowAreas),
      order,
    ),
    volumes: reordered(
      concatenated(tiles, (tile) => tile.inflowVolumes),
      order,
    ),
  };
  releaseWhole(order);
  return shore;
}

/**
 * Gives `take` the extinction values of each tile's open edges, and uses up the tiles. An edge that closes a cycle gets
 * the highest value. Since its weight too comes after those of the cycle, no spanning forest will have it.
 */
export function floodOpenLakes(
  tiling: Tiling,
  tiles: OpenLakes[],
  measure: TileMeasure,
  take: (tile: number, origins: Uint16Array, extinctions: Levels) => void,
): void {
  const stitched = stitch(tiling, tiles);
  const { graph, levels: weights } = stitched;
  const bottom = bottomsOf(tiles, stitched);
  const water = measure === 'volume' ? waterOf(tiles, stitched, bottom) : undefined;
  const banks = { areas: stitched.areas, shore: shoreOf(tiles, stitched), water };
  const origins = concatenated(tiles, (tile) => tile.origins);
  const counts = tiles.map(({ places }) => places.length);
  releaseTiles(tiles);
  releaseWhole(stitched.vertexOf[0]);

  const type = extinctionType(measure, sampleTypeOf(weights) as LevelType);
  const all = allocate(type, weights.length).fill(HIGHEST[type]);
  flood({ graph, weights, bottom, banks: () => banks }, measure, (edges, _, extinctions) => {
    for (let i = 0; i < edges.length; i++) if (extinctions[i] >= 0) all[edges[i]] = extinctions[i];
  });
  stitched.release();
  for (let t = 0, end = 0; t < counts.length; end += counts[t++])
    take(t, origins.subarray(end, end + counts[t]), all.subarray(end, end + counts[t]));
  releaseWhole(bottom, origins, all);
}
