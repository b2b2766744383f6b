// The cut by count of a frame that has too few merges with the least area on both sides (core/cut/spare.ts).
import { undoLast } from '../../core/cut/last-merges.js';
import { type PixelForest, spareEdges, treesOf, unlink } from '../../core/cut/spare.js';
import { releaseForest, spanningForest } from '../../core/graph/kruskal.js';
import { stepOf } from '../../core/graph/links.js';
import { indices, sortEdges } from '../../core/graph/sort.js';
import { contractToZones, type Reach, type TileGraph } from '../../core/graph/tiles/contract.js';
import { concatenated, releaseTiles, stitch } from '../../core/graph/tiles/stitch.js';
import { ringed } from '../../core/graph/tiles/tiling.js';
import { pixelCount, wholeBox } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { allocate, type Levels } from '../../core/raster/samples.js';
import { cropWindow } from '../../core/raster/window.js';
import { releaseWhole } from '../../core/release.js';
import type { Bytes } from '../../io/bytes.js';
import type { Source } from '../../io/read/source.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask } from '../../runtime/task.js';
import { blocksOf } from '../hierarchy/blocks.js';
import { contractBlocks, contractFrame, type FrameGraph, type Share } from '../hierarchy/contract.js';
import { type FrameLevels, levelType, readLevels } from '../hierarchy/levels.js';
import { type NumberedTable, packLabels } from '../values/packed.js';
import { createRaster, viewFrame, writeWindow } from '../values/raster.js';

export interface Count {
  regions: number;
  minArea: number;
}

interface Job extends FrameGraph, Count {
  bits: Bytes;
}

/** The index of the first of some rising places that is not below a value. */
function firstFrom(places: Uint32Array, value: number): number {
  let [low, high] = [0, places.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (places[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The levels of the edges at some rising places. */
async function levelsAt(levels: FrameLevels, { tiling }: FrameGraph, places: Uint32Array): Promise<Levels> {
  const found = allocate(levelType(levels), places.length);
  for (const box of blocksOf(tiling)) {
    const { data } = await readLevels(levels, tiling, box);
    for (let row = 0; row < box.depth * box.height; row++) {
      const [y, z] = [box.y + (row % box.height), box.z + Math.floor(row / box.height)];
      const start = (z * tiling.height + y) * tiling.width + box.x;
      for (let i = firstFrom(places, 4 * start); i < places.length && places[i] < 4 * (start + box.width); i++)
        found[i] = data[(places[i] & 3) * pixelCount(box) + row * box.width + (places[i] >>> 2) - start];
    }
    releaseWhole(data);
  }
  return found;
}

/** Leaves in `pixels` the spanning forest without its last large merges, and gives the regions that are still missing. */
function undoLarge({ tiling, regions, minArea }: Job, tiles: TileGraph[], pixels: PixelForest): number {
  const { graph, levels, areas, release } = stitch(tiling, tiles);
  const places = concatenated(tiles, (tile) => tile.places);
  releaseTiles(tiles);
  const forest = spanningForest(graph, levels);
  const { undone, missing } = undoLast(forest, areas, regions, minArea);
  const stays = new Uint8Array(places.length);
  for (let m = 0; m < forest.merges; m++) stays[forest.edge[m]] = 1 - undone[m];
  for (let edge = 0; edge < places.length; edge++) if (!stays[edge]) unlink(pixels, places[edge]);
  release();
  releaseForest(forest);
  return missing;
}

export const linkPixels = defineTask(
  import.meta.url,
  'linkPixels',
  ({ reach, links, ...job }: FrameGraph & Share & { reach: Reach; links: Source }) =>
    contractBlocks(job, (open) => {
      const box = ringed(open.tiling, open.tile);
      const data = new Uint8Array(pixelCount(box));
      const { graph } = contractToZones(open, reach, data);
      writeWindow(links, 0, cropWindow({ box, bands: 1, data }, open.tile));
      return graph;
    }),
);

export const cutSpare = defineTask(
  import.meta.url,
  'cutSpare',
  async ({ tiles, links, ...job }: Job & { tiles: TileGraph[]; links: Source }): Promise<NumberedTable[]> => {
    const { tiling, frame, levels, ties, mask } = job;
    const pixels: PixelForest = {
      links: (await viewFrame(links, 0)).data as Uint8Array,
      steps: Int32Array.from(DIRECTIONS[tiling.connectivity], (direction) => stepOf(tiling, direction)),
      mask: mask && ((await viewFrame(mask, frame)).data as Uint8Array),
    };
    const missing = undoLarge(job, tiles, pixels);
    const spare = spareEdges(pixels, job.minArea);
    let order = indices(spare.length);
    if (missing < spare.length)
      for (const key of ties ? [{ map: ties, frame }, levels] : [levels])
        order = sortEdges(order, await levelsAt(key, job, spare));
    for (const edge of order.subarray(Math.max(0, order.length - missing))) unlink(pixels, spare[edge]);
    const { labels } = treesOf(pixels);
    const tables = packLabels(tiling, job.bits, { box: wholeBox(tiling), bands: 1, data: labels });
    releaseWhole(labels);
    return tables;
  },
);

/** Fills `bits`, and gives the tables of all chunks. */
export async function cutWithSpare(job: Job, context: WorkContext): Promise<NumberedTable[]> {
  const { tiling } = job;
  const links = createRaster({ ...tiling, type: 'u8', bands: 1, frames: 1 }, context);
  const reach = { most: job.regions - 1, minArea: job.minArea };
  const { tiles } = await contractFrame(linkPixels, { ...job, reach, links }, context);
  return context.runner.run(cutSpare, { ...job, tiles, links });
}
