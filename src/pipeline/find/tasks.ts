// The work on one block of a frame, or on its sample.
import { type BlockBasins, blockBasins, type Relief } from '../../core/find/basins.js';
import { estimateWalls, type WallEstimate, wallMargin, wallRelief } from '../../core/find/cells.js';
import { estimateObjects, type ObjectEstimate } from '../../core/find/estimate.js';
import type { PerAxis } from '../../core/find/fields.js';
import { addMeans, type Coarse, type Patch } from '../../core/find/ground.js';
import { markObjects, objectMargins, objectRelief } from '../../core/find/objects.js';
import { choosePatches, type Guide, type Sample } from '../../core/find/sample.js';
import { growAlong } from '../../core/prepare/widths.js';
import { type Box, pixelCount } from '../../core/raster/box.js';
import { cropWindow } from '../../core/raster/window.js';
import type { Bytes } from '../../io/bytes.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import { defineTask } from '../../runtime/task.js';
import { handOver, release, releaseWindow } from '../../runtime/transfer.js';
import { type NumberedTable, type PackedLabels, packLabels, unpackLabels } from '../values/packed.js';
import { writeWindow } from '../values/raster.js';

/** One frame of the image, and how to read it so that what is sought is bright. */
export interface Scene {
  source: Source;
  frame: number;
  invert: boolean;
  pitch: PerAxis;
}

export interface BlockAtoms {
  graph: BlockBasins;
  tables: NumberedTable[];
}

/** Basins need the relief this far around a block. */
export const BASIN_MARGIN = 2;

/** The sum of the bands. */
async function readPatch({ source, frame, invert }: Scene, box: Box): Promise<Patch> {
  const window = await readWindow(source, frame, box);
  const { data, mask, bands } = window;
  const size = pixelCount(box);
  const pixels = new Float32Array(data.subarray(0, size));
  for (let band = 1; band < bands; band++) for (let i = 0; i < size; i++) pixels[i] += data[band * size + i];
  if (invert) for (let i = 0; i < size; i++) pixels[i] = -pixels[i];
  // A fill value such as 3.4e38 would overflow in the filters.
  if (source.type.startsWith('f'))
    for (let i = 0; i < size; i++) if (Math.abs(pixels[i]) > 1e30) pixels[i] = Number.NaN;
  if (mask) for (let i = 0; i < size; i++) if (mask[i] === 0) pixels[i] = Number.NaN;
  releaseWindow(window);
  return { box, pixels };
}

export const averageBlock = defineTask(
  import.meta.url,
  'averageBlock',
  async ({ scene, box, means }: { scene: Scene; box: Box; means: Coarse }): Promise<void> => {
    const patch = await readPatch(scene, box);
    addMeans(means, patch);
    release(patch.pixels);
  },
);

interface EstimateTask {
  scene: Scene;
  means: Coarse;
  guide: Guide;
}

async function readSample({ scene, means }: EstimateTask): Promise<Sample> {
  const patches: Patch[] = [];
  for (const box of choosePatches(scene.source, means)) patches.push(await readPatch(scene, box));
  return { patches, means, pitch: scene.pitch, quantum: scene.source.type.startsWith('f') ? 0 : 1 };
}

export const estimateFrameObjects = defineTask(import.meta.url, 'estimateFrameObjects', async (task: EstimateTask) =>
  estimateObjects(await readSample(task), task.scene.source, task.guide),
);

export const estimateFrameWalls = defineTask(import.meta.url, 'estimateFrameWalls', async (task: EstimateTask) =>
  estimateWalls(await readSample(task), task.scene.source, task.guide),
);

interface ObjectTask {
  scene: Scene;
  box: Box;
  estimate: ObjectEstimate;
  /** A byte a pixel, for this frame alone. */
  marks: Source;
}

export const markBlock = defineTask(
  import.meta.url,
  'markBlock',
  async ({ scene, box, estimate, marks }: ObjectTask) => {
    const patch = await readPatch(scene, growAlong(box, objectMargins(estimate, marks).marks, marks));
    const window = { box: patch.box, bands: 1, data: markObjects(patch, estimate, marks) };
    const core = cropWindow(window, box);
    writeWindow(marks, 0, core);
    release(patch.pixels, window.data, core.data);
  },
);

function atomsOf(relief: Relief, { source, pitch }: Scene, box: Box, bits: Bytes): BlockAtoms {
  const { labels, graph } = blockBasins(relief, box, source, pitch);
  const tables = packLabels(source, bits, labels, box);
  release(labels.data);
  for (const array of [...Object.values(graph.basins), ...Object.values(graph.contacts)]) handOver(array);
  return { graph, tables };
}

function withBasinMargin(margin: PerAxis): PerAxis {
  return margin.map((pixels) => pixels + BASIN_MARGIN);
}

export const partObjects = defineTask(
  import.meta.url,
  'partObjects',
  async ({ scene, box, estimate, marks, bits }: ObjectTask & { bits: Bytes }): Promise<BlockAtoms> => {
    const window = await readWindow(
      marks,
      0,
      growAlong(box, withBasinMargin(objectMargins(estimate, marks).relief), marks),
    );
    const relief = objectRelief(window, estimate, marks);
    releaseWindow(window);
    return atomsOf(relief, scene, box, bits);
  },
);

export const partCells = defineTask(
  import.meta.url,
  'partCells',
  async ({
    scene,
    box,
    estimate,
    bits,
  }: {
    scene: Scene;
    box: Box;
    estimate: WallEstimate;
    bits: Bytes;
  }): Promise<BlockAtoms> => {
    const patch = await readPatch(scene, growAlong(box, withBasinMargin(wallMargin(estimate.sigmas)), scene.source));
    const relief = wallRelief(patch, estimate);
    release(patch.pixels);
    return atomsOf(relief, scene, box, bits);
  },
);

/** Packs a block again once the pieces of each basin have one number, so that the stored bytes show no trace of blocks. */
export const repackBlock = defineTask(
  import.meta.url,
  'repackBlock',
  ({ source, labels, box }: { source: Source; labels: PackedLabels; box: Box }): NumberedTable[] => {
    const data = unpackLabels(source, labels, box);
    const tables = packLabels(source, labels.bits, { box, bands: 1, data });
    release(data);
    return tables;
  },
);
