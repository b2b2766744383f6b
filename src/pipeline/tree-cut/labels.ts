// From the region of each atom to packed labels, on all threads.
import { ringed, type Tiling, tileAt, tilesOf } from '../../core/graph/tiles/tiling.js';
import { type Box, pixelCount } from '../../core/raster/box.js';
import type { Window } from '../../core/raster/window.js';
import { releaseWhole } from '../../core/release.js';
import type { Bytes } from '../../io/bytes.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask } from '../../runtime/task.js';
import { readArray, type StoredArrays, storeArrays } from '../hierarchy/arrays.js';
import { blocksOf, forEachShare } from '../hierarchy/blocks.js';
import { readAtoms, type TileAtoms } from '../hierarchy/levels.js';
import { type NumberedTable, packLabels } from '../values/packed.js';

interface Job {
  tiling: Tiling;
  atoms: TileAtoms;
  table: StoredArrays<{ regionOf: Int32Array }>;
  bits: Bytes;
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

function labelTile({ tiling, atoms, table }: Job, tile: Box, { box, data }: Window<Uint32Array>): void {
  const [start, end] = atoms.starts.subarray(tileAt(tiling, tile));
  const [regionOf, pixels] = [readArray(table, 'regionOf', start, end), readAtoms(atoms.pixels, tiling, tile)];
  const ring = ringed(tiling, tile);
  for (let z = 0; z < tile.depth; z++)
    for (let y = 0; y < tile.height; y++) {
      const from = (z * ring.height + y) * ring.width + tile.x - ring.x;
      const to = ((tile.z - box.z + z) * box.height + tile.y - box.y + y) * box.width + tile.x - box.x;
      lookUp(pixels, from, regionOf, data, to, tile.width);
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

/** Fills `bits`, and gives the tables of all chunks. Uses up `regionOf`, which is by atom. */
export async function packRegions(
  { regionOf, ...rest }: Omit<Job, 'table'> & { regionOf: Int32Array },
  context: WorkContext,
): Promise<NumberedTable[]> {
  const job = { ...rest, table: storeArrays({ regionOf }, context) };
  const tables: NumberedTable[] = [];
  await forEachShare(
    blocksOf(job.tiling),
    context,
    (blocks) => context.runner.run(labelBlocks, { ...job, blocks }),
    (made) => void tables.push(...made),
  );
  return tables;
}
