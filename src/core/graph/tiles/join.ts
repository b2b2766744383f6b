// From the graphs of all tiles to one tree of their atoms. Each function uses up the tiles.
import { releaseWhole } from '../../release.js';
import type { Banks } from '../drainage.js';
import { flood } from '../flooding.js';
import { allocateLike, type Forest, spanningForest } from '../kruskal.js';
import { relabel } from '../sets.js';
import { ListTopology } from '../topology.js';
import type { TileGraph } from './contract.js';
import { type AtomTable, stitch, stitchBanks, stitchBottoms } from './stitch.js';
import type { Tiling } from './tiling.js';

/** Leaf 0 is the masked pixels. */
export interface AtomForest {
  forest: Forest;
  leafOf: AtomTable;
  /** By leaf. */
  areas: Int32Array;
  /** Frees the forest's graph and edges, which leaves its merges and their levels. */
  releaseGraph(): void;
}

function releaseTiles(tiles: TileGraph[]): void {
  for (const { areas } of tiles) releaseWhole(areas);
}

/** The minimum spanning forest. With `withPlaces`, it also gives the place of each edge of the forest's graph. */
export function joinZones(
  tiling: Tiling,
  tiles: TileGraph[],
  withPlaces = false,
): AtomForest & { places?: Uint32Array } {
  const { vertexOf, areas, sources, targets, levels, ties, places } = stitch(tiling, tiles, withPlaces);
  releaseTiles(tiles);
  const forest = spanningForest(new ListTopology(areas.length, sources, targets, ties), levels);
  releaseWhole(levels, ties);
  return { forest, leafOf: vertexOf, areas, places, releaseGraph: () => releaseWhole(sources, targets, forest.edge) };
}

function sumByBasin(areas: Int32Array, basinOf: Uint32Array, basins: number): Int32Array {
  const sums = new Int32Array(basins);
  for (let lake = 0; lake < areas.length; lake++) sums[basinOf[lake]] += areas[lake];
  return sums;
}

/** A watershed hierarchy. Merges of one level are in the order of their edges' weights, and then of their places. */
export function joinBasins(
  tiling: Tiling,
  tiles: TileGraph[],
  measure: 'area' | 'volume' | 'dynamics' | 'zones',
): AtomForest {
  const lakes = stitch(tiling, tiles);
  // A flat zone has no bottoms and no shore: it is under water from level 0.
  const bottom = measure === 'zones' ? allocateLike(lakes.levels, lakes.areas.length) : stitchBottoms(tiles, lakes);
  const banks = measure === 'dynamics' ? undefined : stitchBanks(tiles, lakes);
  releaseTiles(tiles);
  const graph = new ListTopology(bottom.length, lakes.sources, lakes.targets);
  const flooded = flood({ graph, weights: lakes.levels, bottom, banks: () => banks as Banks }, measure);
  const { basinOf, basins, sources, targets, extinctions } = flooded;
  relabel(lakes.vertexOf.entries, basinOf);
  const areas = sumByBasin(lakes.areas, basinOf, basins);
  releaseWhole(lakes.sources, lakes.targets, lakes.levels, lakes.areas, bottom, basinOf);

  const forest = spanningForest(new ListTopology(basins, sources, targets), extinctions);
  releaseWhole(extinctions);
  return { forest, leafOf: lakes.vertexOf, areas, releaseGraph: () => releaseWhole(sources, targets, forest.edge) };
}
