// From the region of each atom to packed labels, on all threads.
import { relabel } from '../../core/graph/sets.js';
import { ringed, type Tiling, tileAt, tilesOf } from '../../core/graph/tiles/tiling.js';
import { type Box, pixelCount } from '../../core/raster/box.js';
import type { Window } from '../../core/raster/window.js';
import { releaseWhole } from '../../core/release.js';
import type { Bytes } from '../../io/bytes.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask } from '../../runtime/task.js';
import { blocksOf, forEachShare } from '../hierarchy/blocks.js';
import type { FrameTree } from '../hierarchy/levels.js';
import { readTile, type TileStore } from '../hierarchy/store.js';
import { type NumberedTable, packLabels } from '../values/packed.js';

/** By tile, the cut's atom for each pixel or for each atom of a tree, and then the region of each of the cut's atoms. */
export type CutStore = TileStore<{ atoms: Uint16Array; regions: Int32Array }>;

interface Job {
  tiling: Tiling;
  tree?: FrameTree;
  cut: CutStore;
  bits: Bytes;
}

/** The atoms of a tile's pixels and its ring, and the region of each atom. */
function regionsIn({ tree, cut }: Job, tile: number): { atoms: Uint16Array; regions: Int32Array } {
  const { atoms, regions } = readTile(cut, tile, 'atoms', 'regions');
  return tree
    ? { ...readTile(tree, tile, 'atoms'), regions: relabel(new Int32Array(atoms), regions) }
    : { atoms, regions };
}

function lookUp(
  atoms: Uint16Array,
  from: number,
  regionOf: Int32Array,
  labels: Uint32Array,
  to: number,
  count: number,
): void {
  for (let i = 0; i < count; i++) labels[to + i] = regionOf[atoms[from + i]];
}

function labelTile(job: Job, tile: Box, { box, data }: Window<Uint32Array>): void {
  const { tiling } = job;
  const { atoms, regions } = regionsIn(job, tileAt(tiling, tile));
  const ring = ringed(tiling, tile);
  for (let z = 0; z < tile.depth; z++)
    for (let y = 0; y < tile.height; y++) {
      const from = (z * ring.height + y) * ring.width + tile.x - ring.x;
      const to = ((tile.z - box.z + z) * box.height + tile.y - box.y + y) * box.width + tile.x - box.x;
      lookUp(atoms, from, regions, data, to, tile.width);
    }
}

export const labelBlocks = defineTask(
  import.meta.url,
  'labelBlocks',
  ({ blocks, ...job }: Job & { blocks: Box[] }): NumberedTable[] => {
    const room = new Uint32Array(Math.max(...blocks.map(pixelCount)));
    const tables = blocks.flatMap((box) => {
      const window = { box, bands: 1, data: room.subarray(0, pixelCount(box)) };
      for (const tile of tilesOf(job.tiling, box)) labelTile(job, tile, window);
      return packLabels(job.tiling, job.bits, window);
    });
    releaseWhole(room);
    return tables;
  },
);

/** Fills `bits`, and gives the tables of all chunks. */
export async function packRegions(job: Job, context: WorkContext): Promise<NumberedTable[]> {
  const tables: NumberedTable[] = [];
  await forEachShare(
    blocksOf(job.tiling),
    context,
    (blocks) => context.runner.run(labelBlocks, { ...job, blocks }),
    (made) => void tables.push(...made),
  );
  return tables;
}
