// The work of a seeded cut on pixels: a whole frame of an edge map, or one box of atoms.
import { type Box, wholeBox } from '../../core/raster/box.js';
import type { Levels } from '../../core/raster/samples.js';
import { cutByMarkers, type SeededRegions } from '../../core/seeds/pixels.js';
import { paintRuns, type Runs, runsOf } from '../../core/seeds/runs.js';
import { sharePixels } from '../../core/seeds/shared.js';
import type { Bytes } from '../../io/bytes.js';
import type { Source } from '../../io/read/source.js';
import { defineTask } from '../../runtime/task.js';
import { release } from '../../runtime/transfer.js';
import { type Edges, viewEdges } from '../values/edges.js';
import type { Grid } from '../values/grid.js';
import { type NumberedTable, type PackedLabels, packLabels, unpackLabels } from '../values/packed.js';
import { viewFrame, writeWindow } from '../values/raster.js';
import { type Markers, readMarkers } from './markers.js';

interface FrameTask {
  edges: Edges;
  gradient?: Source;
  markers: Markers;
  minArea: number;
  frame: number;
  raster: Source;
}

export const floodFrame = defineTask(
  import.meta.url,
  'floodFrame',
  async ({ edges, gradient, markers, minArea, frame, raster }: FrameTask): Promise<SeededRegions> => {
    const box = wholeBox(edges.grid);
    const data = await readMarkers(markers, edges.grid, frame, box);
    const ties = gradient && ((await viewFrame(gradient, frame)).data as Levels);
    const regions = cutByMarkers(await viewEdges(edges, frame), ties, data, minArea);
    writeWindow(raster, frame, { box, bands: 1, data });
    release(data);
    return regions;
  },
);

interface BoxTask {
  grid: Grid;
  labels: PackedLabels;
  box: Box;
}

/** The marks in a box, with the atoms under them. */
export const findMarks = defineTask(
  import.meta.url,
  'findMarks',
  async ({ grid, labels, box, markers, frame }: BoxTask & { markers: Markers; frame: number }): Promise<Runs> => {
    const values = await readMarkers(markers, grid, frame, box);
    const atoms = values.some(Boolean) ? unpackLabels(grid, labels, box) : undefined;
    const runs = runsOf(values, box, grid, atoms);
    release(values, atoms);
    return runs;
  },
);

/** The pixels of a region that lies within a box, each with the label of the marks that it falls to. */
export const shareRegion = defineTask(
  import.meta.url,
  'shareRegion',
  (task: BoxTask & { region: number; marks: Runs; least: Map<number, number> }): Runs => {
    const { grid, box, region } = task;
    const values = unpackLabels(grid, task.labels, box);
    const inside = new Uint8Array(values.length);
    for (let i = 0; i < values.length; i++) inside[i] = +(values[i] === region);
    paintRuns(task.marks, grid, box, values.fill(0));
    const shares = sharePixels(box, grid.connectivity, inside, values, task.least);
    const runs = runsOf(shares, box, grid);
    release(values, inside, shares);
    return runs;
  },
);

/** Packs a box again, with the shares of its shared regions painted in. */
export const repackBox = defineTask(
  import.meta.url,
  'repackBox',
  ({ grid, labels, box, shares, bits }: BoxTask & { shares: Runs; bits: Bytes }): NumberedTable[] => {
    const data = unpackLabels(grid, labels, box);
    paintRuns(shares, grid, box, data);
    const tables = packLabels(grid, bits, { box, bands: 1, data });
    release(data);
    return tables;
  },
);
