// One frame of a hierarchy as a tree. The tiles are worked on by all threads, and what is left of them by one.
import { extinctionType } from '../../core/graph/flooding.js';
import { ANY_CUT, contractToZones, type TileGraph } from '../../core/graph/tiles/contract.js';
import { floodOpenLakes, floodTile, type OpenLakes, type TileMeasure } from '../../core/graph/tiles/flooding.js';
import { type Chain, chainSeeds, SEEDS_ONLY } from '../../core/graph/tiles/saliency.js';
import { type Tiling, tileSizes } from '../../core/graph/tiles/tiling.js';
import type { Samples } from '../../core/raster/samples.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask } from '../../runtime/task.js';
import { contractBlocks, contractFrame, contractTree, type FrameGraph, type Share } from './contract.js';
import { type FrameHierarchy, type FrameLevels, type FrameTree, levelType } from './levels.js';
import type { HierarchyName } from './names.js';
import { createStore, type Rooms, readTile, type TileStore, writeTile } from './store.js';

/** `strong` is not among them, since it can divide even a flat zone of the weights. */
type TreeName = Exclude<HierarchyName, 'strong'>;

const MEASURES: Record<TreeName, TileMeasure | undefined> = {
  area: 'area',
  volume: 'volume',
  dynamics: 'dynamics',
  'w2-area': 'zones',
  ultrametric: undefined,
};

/** A flat zone can be one pixel, but a basin that is no seed has two, or no edge. */
function treeRooms({ tiling, levels }: FrameGraph, measure?: TileMeasure): Rooms<Record<string, Samples>> {
  const { ringed, seeds } = tileSizes(tiling);
  const type = levelType(levels);
  const edges = measure && measure !== 'zones' ? Math.ceil(ringed / 2) + seeds : ringed;
  return {
    atoms: ['u16', ringed],
    seeds: ['u32', seeds],
    areas: ['u16', ringed + 1],
    places: ['u32', edges],
    ends: ['u16', 2 * edges],
    levels: [measure ? extinctionType(measure, type) : type, edges],
    ...(measure && { ties: [type, edges] }),
  };
}

export const startTree = defineTask(
  import.meta.url,
  'startTree',
  ({ measure, tree, ...job }: FrameGraph & Share & { measure?: TileMeasure; tree: FrameTree }) =>
    contractBlocks(job, (open, number) => {
      const { basins, lakes } = measure ? floodTile(open, measure) : { basins: contractToZones(open, ANY_CUT) };
      writeTile(tree, number, { ...basins.graph, atoms: basins.atoms });
      return lakes;
    }),
);

export const finishTree = defineTask(
  import.meta.url,
  'finishTree',
  ({ tiling, tiles, measure, tree }: { tiling: Tiling; tiles: OpenLakes[]; measure: TileMeasure; tree: FrameTree }) =>
    floodOpenLakes(tiling, tiles, measure, (number, origins, extinctions) => {
      const levels = readTile(tree, number, 'levels').levels.slice();
      for (let i = 0; i < origins.length; i++) levels[origins[i]] = extinctions[i];
      writeTile(tree, number, { levels });
    }),
);

export async function buildTree(name: TreeName, graph: FrameGraph, context: WorkContext): Promise<FrameTree> {
  const measure = MEASURES[name];
  const tree = createStore(graph.tiling, treeRooms(graph, measure), context) as FrameTree;
  const { tiles } = await contractFrame(startTree, { ...graph, measure, tree }, context);
  if (measure) await context.runner.run(finishTree, { tiling: graph.tiling, tiles, measure, tree });
  return tree;
}

export const storeChains = defineTask(
  import.meta.url,
  'storeChains',
  ({ tiling, tiles, chains }: { tiling: Tiling; tiles: TileGraph[]; chains: TileStore<Chain> }) =>
    chainSeeds(tiling, tiles, (number, chain) => writeTile(chains, number, chain)),
);

/** Makes a frame ready for painting. */
export async function levelsOf(frame: FrameHierarchy, tiling: Tiling, context: WorkContext): Promise<FrameLevels> {
  if ('map' in frame || 'chains' in frame) return frame;
  const { seeds } = tileSizes(tiling);
  const chains = createStore<Chain>(tiling, { ends: ['u16', 2 * seeds], levels: [levelType(frame), seeds] }, context);
  const quiet = { ...context, onProgress: undefined };
  const { tiles } = await contractFrame(contractTree, { tiling, tree: frame.tree, reach: SEEDS_ONLY }, quiet);
  await context.runner.run(storeChains, { tiling, tiles, chains });
  return { ...frame, chains };
}
