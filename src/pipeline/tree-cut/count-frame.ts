// Cuts one frame into a given number of regions: from its tree where that decides it, or else from its edge map.
import { regionsWithout, splitsLevel, undoLast } from '../../core/cut/last-merges.js';
import { releaseForest, spanningForest } from '../../core/graph/kruskal.js';
import { relabel } from '../../core/graph/sets.js';
import { contractToZones, type Reach, type TileGraph } from '../../core/graph/tiles/contract.js';
import { releaseTiles, stitch } from '../../core/graph/tiles/stitch.js';
import { type Tiling, tileSizes } from '../../core/graph/tiles/tiling.js';
import { releaseWhole } from '../../core/release.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask } from '../../runtime/task.js';
import { contractBlocks, contractFrame, contractTree, type FrameGraph, type Share } from '../hierarchy/contract.js';
import { levelsOf } from '../hierarchy/frame-tree.js';
import type { FrameHierarchy, FrameTree } from '../hierarchy/levels.js';
import { createStore, writeTile } from '../hierarchy/store.js';
import { finishAtoms, readTree } from '../values/atoms.js';
import { createBits, type PackedLabels } from '../values/packed.js';
import { type CutStore, packRegions } from './labels.js';
import { type Count, cutWithSpare } from './spare.js';

interface Decided {
  parts: number;
  /** Whether the cut is short of regions that spare edges may give. If so, none are stored. */
  isShort: boolean;
}

export const contractMap = defineTask(
  import.meta.url,
  'contractMap',
  ({ reach, into, ...job }: FrameGraph & Share & { reach: Reach; into: CutStore }) =>
    contractBlocks(job, (open, number) => {
      const { graph, atoms } = contractToZones(open, reach);
      writeTile(into, number, { atoms });
      return graph;
    }),
);

interface Decision {
  tiling: Tiling;
  tiles: TileGraph[];
  /** No merge below this level is undone. */
  floor: number;
  count: Count;
  into: CutStore;
  /** Whether the merges of one level are in the order that a cut takes them in. */
  inOrder: boolean;
}

/** Gives nothing if the cut depends on an order that the tiles do not have. */
export const decide = defineTask(
  import.meta.url,
  'decide',
  ({ tiling, tiles, floor, count: { regions, minArea }, into, inOrder }: Decision): Decided | undefined => {
    const { graph, levels, areas, vertexOf, release } = stitch(tiling, tiles);
    releaseTiles(tiles);
    // At one level the edges stay in the order of their places, which suits the cache.
    for (let edge = 0; edge < levels.length; edge++) if (levels[edge] < floor) levels[edge] = 0;
    const forest = spanningForest(graph, levels);
    const { undone, parts, missing } = undoLast(forest, areas, regions, minArea);
    const decided =
      inOrder || !splitsLevel(forest, undone) ? { parts, isShort: missing > 0 && minArea > 1 } : undefined;
    if (decided && !decided.isShort) {
      const { labels } = regionsWithout(forest, undone);
      for (const [number, vertices] of vertexOf.entries())
        writeTile(into, number, { regions: relabel(vertices, labels) });
      releaseWhole(labels);
    }
    release();
    releaseForest(forest);
    return decided;
  },
);

interface CountJob extends Omit<FrameGraph, 'levels'> {
  hierarchy: FrameHierarchy;
  count: Count;
  /** Whether the hierarchy's tree has the merges of each level in the order of `ties`. */
  followsTies: boolean;
}

async function decideByTree(
  job: CountJob,
  tree: FrameTree,
  into: CutStore,
  context: WorkContext,
): Promise<Decided | undefined> {
  const { tiling, count, followsTies } = job;
  if (count.minArea > 1 && !followsTies) return undefined;
  // One merge more than can be undone shows whether the cut falls within a level.
  const reach = { most: count.regions, minArea: count.minArea };
  const contracted = await contractFrame(contractTree, { tiling, tree, reach, into }, context);
  return context.runner.run(decide, { tiling, ...contracted, count, into, inOrder: count.minArea > 1 });
}

async function decideByMap(graph: FrameGraph, count: Count, into: CutStore, context: WorkContext): Promise<Decided> {
  const reach = { most: count.regions - 1, minArea: count.minArea };
  const contracted = await contractFrame(contractMap, { ...graph, reach, into }, context);
  return (await context.runner.run(decide, {
    tiling: graph.tiling,
    ...contracted,
    count,
    into,
    inOrder: true,
  })) as Decided;
}

const NO_MERGES = { first: new Uint32Array(), second: new Uint32Array(), level: new Float32Array() };

/** Gives the labels, the area of each after that of label 0, and the number of parts that the mask leaves. */
export async function cutFrameByCount(
  job: CountJob,
  step: (share: number) => WorkContext,
): Promise<{ labels: PackedLabels; areas: Uint32Array; parts: number }> {
  const { tiling, frame, ties, mask, count } = job;
  const [deciding, context] = [step(0.7), step(0.3)];
  const room = tileSizes(tiling).ringed + 1;
  const cut: CutStore = createStore(tiling, { atoms: ['u16', room], regions: ['i32', room] }, context);
  let { hierarchy } = job;
  const graphOf = async (): Promise<FrameGraph> => {
    const levels = await levelsOf(hierarchy, tiling, context);
    hierarchy = levels;
    return { tiling, frame, ties, mask, levels };
  };

  const tree = 'tree' in hierarchy ? hierarchy.tree : undefined;
  const byTree = tree && (await decideByTree(job, tree, cut, deciding));
  const { parts, isShort } = byTree ?? (await decideByMap(await graphOf(), count, cut, deciding));
  const bits = createBits(tiling, context);
  const tables = isShort
    ? await cutWithSpare({ ...(await graphOf()), ...count, bits }, context)
    : await packRegions({ tiling, tree: byTree && tree, cut, bits }, context);
  const regions = finishAtoms(tiling, bits, tables, NO_MERGES, context);
  return { labels: { bits, table: regions.table }, areas: readTree(regions).areas, parts };
}
