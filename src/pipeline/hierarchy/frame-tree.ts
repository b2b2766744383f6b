// One frame of a hierarchy as a tree: the tiles are contracted on all threads, and their graphs joined on one.
import { type Dendrogram, dendrogramOf } from '../../core/cut/dendrogram.js';
import { releaseAncestors } from '../../core/graph/ancestors.js';
import { saliencyOf } from '../../core/graph/saliency.js';
import type { Contraction, TileGraph } from '../../core/graph/tiles/contract.js';
import { type AtomForest, joinBasins, joinZones } from '../../core/graph/tiles/join.js';
import { divideSaliency, type TileSaliency } from '../../core/graph/tiles/saliency.js';
import type { Tiling } from '../../core/graph/tiles/tiling.js';
import { releaseWhole } from '../../core/release.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import { storeArrays } from './arrays.js';
import { contractFrame, createAtomPixels, type FrameGraph } from './contract.js';
import type { FrameTree } from './levels.js';
import type { HierarchyName } from './names.js';

/** `strong` is not among them, since it can divide even a flat zone of the weights. */
export type TreeName = Exclude<HierarchyName, 'strong'>;

const METHODS: Record<TreeName, { how: Contraction; join: (tiling: Tiling, tiles: TileGraph[]) => AtomForest }> = {
  area: { how: { to: 'basins', shore: true }, join: (tiling, tiles) => joinBasins(tiling, tiles, 'area') },
  volume: { how: { to: 'basins', shore: true }, join: (tiling, tiles) => joinBasins(tiling, tiles, 'volume') },
  dynamics: { how: { to: 'basins', shore: false }, join: (tiling, tiles) => joinBasins(tiling, tiles, 'dynamics') },
  'w2-area': { how: { to: 'zones' }, join: (tiling, tiles) => joinBasins(tiling, tiles, 'zones') },
  ultrametric: { how: { to: 'zones' }, join: joinZones },
};

interface Joined {
  starts: Uint32Array;
  saliency: TileSaliency;
  merges?: Dendrogram & { leafOf: Int32Array };
}

export const joinTree = defineTask(
  import.meta.url,
  'joinTree',
  ({
    name,
    tiling,
    tiles,
    forCuts,
  }: {
    name: TreeName;
    tiling: Tiling;
    tiles: TileGraph[];
    forCuts: boolean;
  }): Joined => {
    const { forest, leafOf, areas, releaseGraph } = METHODS[name].join(tiling, tiles);
    const merges = forCuts ? { ...dendrogramOf(forest, areas), leafOf: leafOf.entries } : undefined;
    releaseGraph();
    releaseWhole(areas);
    const whole = saliencyOf(forest);
    releaseWhole(forest.left, forest.right);
    const saliency = divideSaliency(whole, leafOf);
    releaseAncestors(whole.ancestors);
    if (!merges) releaseWhole(leafOf.entries, forest.level);
    for (const array of Object.values({ ...saliency, ...merges })) if (ArrayBuffer.isView(array)) handOver(array);
    return { starts: leafOf.starts, saliency, merges };
  },
);

export async function buildTree(
  name: TreeName,
  graph: FrameGraph,
  forCuts: boolean,
  context: WorkContext,
): Promise<FrameTree> {
  const { tiling } = graph;
  const pixels = createAtomPixels(tiling, context);
  const tiles = await contractFrame({ ...graph, how: METHODS[name].how, into: { pixels } }, context);
  context.signal?.throwIfAborted();
  const { starts, saliency, merges } = await context.runner.run(joinTree, { name, tiling, tiles, forCuts });
  const tree = { atoms: { pixels, starts }, saliency: storeArrays(saliency, context) };
  if (!merges) return tree;
  const { leaves, ...arrays } = merges;
  return { ...tree, merges: { leaves, arrays: storeArrays(arrays, context) } };
}
