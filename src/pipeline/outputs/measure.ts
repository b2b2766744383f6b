import { wholeBox } from '../../core/raster/box.js';
import type { Partition } from '../../core/regions/partition.js';
import { type Columns, regionColumns } from '../../core/regions/table.js';
import { readWindow } from '../../io/read/window.js';
import type { WorkContext } from '../../runtime/context.js';
import { type Labelling, readLabels } from '../values/labelling.js';
import type { OutputOptions } from './outputs.js';

export type Row = Record<string, number | string | boolean | null>;

export async function readPartition(labelling: Labelling, frame: number): Promise<Partition> {
  const box = wholeBox(labelling.grid);
  return { ...box, labels: await readLabels(labelling, frame, box), regions: labelling.counts[frame] };
}

export function namingColumns({ grid, markers, namedByMarkers }: Labelling, frame: number): Columns {
  return {
    ...(grid.frames > 1 && { frame: () => frame }),
    label: (label) => (markers && namedByMarkers ? markers[frame][label] : label),
    ...(markers && { marker: (label: number) => markers[frame][label] }),
  };
}

/** The table as objects, keyed by its columns. */
export async function measureRows(
  labelling: Labelling,
  { measured, bandNumbers }: Pick<OutputOptions, 'measured' | 'bandNumbers'>,
  context: WorkContext,
): Promise<Row[]> {
  const { grid } = labelling;
  const numbers = bandNumbers ?? Array.from({ length: measured?.bands ?? 0 }, (_, band) => band + 1);
  const rows: Row[] = [];
  for (let frame = 0; frame < grid.frames; frame++) {
    context.signal?.throwIfAborted();
    const partition = await readPartition(labelling, frame);
    const samples = measured ? (await readWindow(measured, frame, wholeBox(grid))).data : new Uint8Array();
    const columns = Object.entries({
      ...namingColumns(labelling, frame),
      ...regionColumns(partition, grid, samples, numbers),
    });
    for (let label = 1; label <= partition.regions; label++)
      rows.push(Object.fromEntries(columns.map(([name, cell]) => [name, cell(label)])));
  }
  return rows;
}
