// The first step of building or cutting a hierarchy: each tile of a frame becomes a small graph, on all threads.
import {
  contractGraph,
  inOneBuffer,
  type OpenTile,
  type Reach,
  type TileGraph,
} from '../../core/graph/tiles/contract.js';
import { mapIn } from '../../core/graph/tiles/kernel.js';
import { concatenated, releaseTiles } from '../../core/graph/tiles/stitch.js';
import { type Tiling, tileAt, tileCounts, tilesOf } from '../../core/graph/tiles/tiling.js';
import { type Box, grow, pixelCount } from '../../core/raster/box.js';
import type { LevelType } from '../../core/raster/samples.js';
import { copySamples, type Window } from '../../core/raster/window.js';
import type { Source } from '../../io/read/source.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask, type Task } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import { tooLittleMemory } from '../need.js';
import { blocksOf, forEachShare } from './blocks.js';
import { graphBytes } from './costs.js';
import { type FrameLevels, type FrameTree, forEachTile, levelType, withWindow } from './levels.js';
import { readTile, type TileStore, writeTile } from './store.js';

/** One frame of a weighted graph. */
export interface FrameGraph {
  tiling: Tiling;
  frame: number;
  levels: FrameLevels;
  /** An edge map that orders equal levels, before their position does. */
  ties?: Source;
  mask?: Source;
}

export interface Share {
  blocks: Box[];
}

type Numbered<Graph = TileGraph> = [tile: number, graph: Graph][];

function withOptional(
  raster: Source | undefined,
  frame: number,
  box: Box,
  use: (window?: Window) => Promise<void>,
): Promise<void> {
  return raster ? withWindow(raster, frame, box, use) : use();
}

function movable<Graph extends TileGraph>(graph: Graph): Graph {
  const copy = inOneBuffer(graph);
  handOver(copy.areas);
  return copy;
}

/** For a task: hands each tile of some blocks to `contract` while it is the kernel's, and collects the graphs. */
export async function contractBlocks<Graph extends TileGraph>(
  { tiling, frame, levels, blocks, ...rasters }: FrameGraph & Share,
  contract: (open: OpenTile, number: number) => Graph | undefined,
): Promise<Numbered<Graph>> {
  const tieType = rasters.ties?.type as LevelType | undefined;
  const graphs: Numbered<Graph> = [];
  const visit = (tile: Box, ties?: Window, mask?: Window): void => {
    if (ties && tieType) copySamples(ties, mapIn('TIES', tiling, tile, tieType), tile);
    const number = tileAt(tiling, tile);
    const graph = contract({ tiling, tile, type: levelType(levels), tieType, mask }, number);
    if (graph) graphs.push([number, movable(graph)]);
  };
  for (const block of blocks)
    await withOptional(rasters.mask, frame, grow(block, 1, tiling), (mask) =>
      withOptional(rasters.ties, frame, block, (ties) =>
        forEachTile(levels, tiling, block, (tile) => visit(tile, ties, mask)),
      ),
    );
  return graphs;
}

interface TreeJob {
  tiling: Tiling;
  tree: FrameTree;
  reach: Reach;
  /** Takes, by atom of the tree, the atom that it becomes part of. */
  into?: TileStore<{ atoms: Uint16Array }>;
}

export const contractTree = defineTask(
  import.meta.url,
  'contractTree',
  ({ tiling, tree, reach, into, blocks }: TreeJob & Share): Numbered =>
    blocks
      .flatMap((block) => [...tilesOf(tiling, block)])
      .map((tile) => {
        const number = tileAt(tiling, tile);
        const ties = reach.minArea > 1 && tree.parts.ties ? readTile(tree, number, 'ties') : {};
        const whole = { ...readTile(tree, number, 'seeds', 'areas', 'places', 'ends', 'levels'), ...ties };
        const { graph, atoms } = contractGraph(whole, reach);
        if (into) writeTile(into, number, { atoms });
        return [number, movable(graph)];
      }),
);

/** Keeps the highest levels that it is given, to know one that at least `most` of them reach. */
function floorFinder(most: number): { floor: number; add(levels: Float64Array): void } {
  let lists: Float64Array[] = [];
  let length = 0;
  return {
    floor: 0,
    add(levels) {
      lists.push(levels);
      length += levels.length;
      if (most === 0 || length < 2 * most) return;
      const highest = concatenated(lists, (list) => list)
        .sort()
        .slice(-most);
      [lists, length, this.floor] = [[highest], most, highest[0]];
    },
  };
}

/**
 * Runs a task on all blocks, and gives the graphs in the order of their tiles, ready to be moved to one that joins them.
 * The floor of a job's reach rises as the graphs come, which changes how small they are but not what they give.
 * Graphs that could not be joined in `context.memory` are refused.
 */
export async function contractFrame<Job extends { tiling: Tiling; reach?: Reach }, Graph extends TileGraph>(
  task: Task<Job & Share, Numbered<Graph>>,
  job: Job,
  context: WorkContext,
): Promise<{ tiles: Graph[]; floor: number }> {
  const { tiling, reach } = job;
  const tiles = new Array<Graph>(pixelCount(tileCounts(tiling)));
  let bytes = 0;
  const found = floorFinder(reach?.most ?? 0);
  await forEachShare(
    blocksOf(tiling),
    context,
    (blocks) => context.runner.run(task, { ...job, reach: reach && { ...reach, floor: found.floor }, blocks }),
    (graphs) => {
      for (const [number, graph] of graphs) {
        bytes += graphBytes(graph);
        if (graph.undoable?.length) found.add(graph.undoable.slice());
        if (bytes <= context.memory) tiles[number] = graph;
        else releaseTiles([graph]);
      }
    },
  );
  if (bytes > context.memory) throw tooLittleMemory(tiling.path, bytes, context);
  tiles.forEach(({ areas }) => void handOver(areas));
  context.signal?.throwIfAborted();
  return { tiles, floor: found.floor };
}
