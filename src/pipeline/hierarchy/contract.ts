// The first step of building or cutting a hierarchy: each tile of a frame becomes a small graph, on all threads.
import { type Contraction, contractTile, forestLinks, type TileGraph } from '../../core/graph/tiles/contract.js';
import { mapIn } from '../../core/graph/tiles/kernel.js';
import { ringedPixels, type Tiling, tileAt, tileCounts } from '../../core/graph/tiles/tiling.js';
import { type Box, grow, pixelCount } from '../../core/raster/box.js';
import type { LevelType } from '../../core/raster/samples.js';
import { copySamples, cropWindow, type Window } from '../../core/raster/window.js';
import { type Bytes, createBytes } from '../../io/bytes.js';
import type { Source } from '../../io/read/source.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import { writeWindow } from '../values/raster.js';
import { blocksOf, forEachShare } from './blocks.js';
import { type FrameLevels, forEachTile, levelType, withWindow, writeAtoms } from './levels.js';

/** One frame of a weighted graph. */
export interface FrameGraph {
  tiling: Tiling;
  frame: number;
  levels: FrameLevels;
  /** An edge map that orders equal levels, before their position does. */
  ties?: Source;
  mask?: Source;
}

interface Job extends FrameGraph {
  how: Contraction;
  /** Where the atoms go, or the links of the whole forest. */
  into: { pixels: Bytes } | { links: Source };
}

type Numbered = [tile: number, graph: TileGraph];

function withOptional(
  raster: Source | undefined,
  frame: number,
  box: Box,
  use: (window?: Window) => Promise<void>,
): Promise<void> {
  return raster ? withWindow(raster, frame, box, use) : use();
}

export const contractBlocks = defineTask(
  import.meta.url,
  'contractBlocks',
  async ({ blocks, ...job }: Job & { blocks: Box[] }): Promise<Numbered[]> => {
    const { tiling, frame, levels, how, into } = job;
    const tieType = job.ties?.type as LevelType | undefined;
    const graphs: Numbered[] = [];
    const contract = (tile: Box, ties?: Window, mask?: Window): void => {
      if (ties && tieType) copySamples(ties, mapIn('TIES', tiling, tile, tieType), tile);
      const open = { tiling, tile, type: levelType(levels), tieType, mask };
      const { graph, atoms } = contractTile(open, how);
      if ('pixels' in into) writeAtoms(into.pixels, tiling, tile, atoms);
      else writeWindow(into.links, 0, cropWindow(forestLinks(open), tile));
      graphs.push([tileAt(tiling, tile), graph]);
    };
    for (const block of blocks)
      await withOptional(job.mask, frame, grow(block, 1, tiling), (mask) =>
        withOptional(job.ties, frame, block, (ties) =>
          forEachTile(levels, tiling, block, (tile) => contract(tile, ties, mask)),
        ),
      );
    for (const [, { areas }] of graphs) handOver(areas);
    return graphs;
  },
);

/** Room for the `pixels` of a frame's atoms. */
export function createAtomPixels(tiling: Tiling, context: WorkContext): Bytes {
  return createBytes(2 * ringedPixels(tiling) * pixelCount(tileCounts(tiling)), context);
}

/** Gives the graphs in the order of their tiles, ready to be moved to the task that joins them. */
export async function contractFrame(job: Job, context: WorkContext): Promise<TileGraph[]> {
  const tiles = new Array<TileGraph>(pixelCount(tileCounts(job.tiling)));
  await forEachShare(
    blocksOf(job.tiling),
    context,
    (blocks) => context.runner.run(contractBlocks, { ...job, blocks }),
    (graphs) => {
      for (const [number, graph] of graphs) tiles[number] = graph;
    },
  );
  for (const { areas } of tiles) handOver(areas);
  return tiles;
}
