// Cuts one frame into a given number of regions: straight from its tree where that decides it, or else tile by tile.
import { type Dendrogram, dendrogramOf, regionsWithout, splitsLevel, undoLast } from '../../core/cut/dendrogram.js';
import { relabel } from '../../core/graph/sets.js';
import type { TileGraph } from '../../core/graph/tiles/contract.js';
import { joinZones } from '../../core/graph/tiles/join.js';
import type { Tiling } from '../../core/graph/tiles/tiling.js';
import { releaseWhole } from '../../core/release.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import { readArray } from '../hierarchy/arrays.js';
import { contractFrame, createAtomPixels, type FrameGraph } from '../hierarchy/contract.js';
import type { FrameTree, TileAtoms } from '../hierarchy/levels.js';
import { finishAtoms, readTree } from '../values/atoms.js';
import { createBits, type PackedLabels } from '../values/packed.js';
import { packRegions } from './labels.js';
import { type Count, cutWithSpare } from './spare.js';

/** Without `regionOf`, which is by atom, the cut is short of regions that spare edges may give. */
interface Decided {
  parts: number;
  regionOf?: Int32Array;
}

/** Gives nothing if the dendrogram is not `inOrder` within each level, and that order matters. */
function decide(dendrogram: Dendrogram, leafOf: Int32Array, count: Count, inOrder: boolean): Decided | undefined {
  const last = undoLast(dendrogram, count.regions, count.minArea);
  if (!inOrder && splitsLevel(dendrogram, last)) return undefined;
  if (last.missing > 0 && count.minArea > 1) return { parts: last.parts };
  const { labels } = regionsWithout(dendrogram, last.undone);
  const regionOf = relabel(leafOf.slice(), labels);
  releaseWhole(labels, last.undone);
  return { parts: last.parts, regionOf: handOver(regionOf) };
}

export const decideByTree = defineTask(
  import.meta.url,
  'decideByTree',
  ({ merges: { leaves, arrays }, count }: Required<Pick<FrameTree, 'merges'>> & { count: Count }) => {
    const [first, second, smaller, leafOf] = (['first', 'second', 'smaller', 'leafOf'] as const).map((name) =>
      readArray(arrays, name),
    );
    const level = readArray(arrays, 'level');
    const decided = decide({ leaves, first, second, smaller, level }, leafOf, count, count.minArea > 1);
    if ('file' in arrays.bytes) releaseWhole(first, second, smaller, leafOf, level);
    return decided;
  },
);

export const decideByTiles = defineTask(
  import.meta.url,
  'decideByTiles',
  ({ tiling, tiles, count }: { tiling: Tiling; tiles: TileGraph[]; count: Count }) => {
    const { forest, leafOf, areas, releaseGraph } = joinZones(tiling, tiles);
    const dendrogram = dendrogramOf(forest, areas);
    releaseGraph();
    releaseWhole(forest.left, forest.right, areas);
    const decided = decide(dendrogram, leafOf.entries, count, true) as Decided;
    releaseWhole(dendrogram.first, dendrogram.second, dendrogram.smaller, dendrogram.level, leafOf.entries);
    return { ...decided, starts: leafOf.starts };
  },
);

export interface CountJob extends FrameGraph {
  count: Count;
  /** Whether the tree of `levels` has the merges of each level in the order of `ties`. */
  followsTies: boolean;
}

async function decideFrame(job: CountJob, context: WorkContext): Promise<Decided & { atoms: TileAtoms }> {
  const { tiling, levels, count } = job;
  const { runner } = context;
  if ('tree' in levels && levels.tree.merges && (count.minArea === 1 || job.followsTies)) {
    const decided = await runner.run(decideByTree, { merges: levels.tree.merges, count });
    if (decided) return { ...decided, atoms: levels.tree.atoms };
  }
  const pixels = createAtomPixels(tiling, context);
  const how = { to: 'zones', most: count.regions - 1, minArea: count.minArea } as const;
  const tiles = await contractFrame({ ...job, how, into: { pixels } }, context);
  const { starts, ...decided } = await runner.run(decideByTiles, { tiling, tiles, count });
  return { ...decided, atoms: { pixels, starts } };
}

const NO_MERGES = { first: new Uint32Array(), second: new Uint32Array(), level: new Float32Array() };

/** Gives the labels, the area of each after that of label 0, and the number of parts that the mask leaves. */
export async function cutFrameByCount(
  job: CountJob,
  step: (share: number) => WorkContext,
): Promise<{ labels: PackedLabels; areas: Uint32Array; parts: number }> {
  const { tiling, count } = job;
  const { parts, regionOf, atoms } = await decideFrame(job, step(0.7));
  const context = step(0.3);
  const bits = createBits(tiling, context);
  const tables = await (regionOf
    ? packRegions({ tiling, atoms, regionOf, bits }, context)
    : cutWithSpare({ ...job, ...count, bits }, context));
  const regions = finishAtoms(tiling, bits, tables, NO_MERGES, context);
  return { labels: { bits, table: regions.table }, areas: readTree(regions).areas, parts };
}
