// The work on one block of a frame, or on its sample.
import { type BlockBasins, blockBasins, type Relief } from '../../core/find/basins.js';
import { surveyWalls, type WallSurvey, wallMargin, wallRelief } from '../../core/find/cells.js';
import type { PerAxis } from '../../core/find/fields.js';
import { addMeans, type Coarse, type Patch } from '../../core/find/ground.js';
import { markObjects, objectMargins, objectRelief } from '../../core/find/objects.js';
import { choosePatches, type Guide, type Sample } from '../../core/find/sample.js';
import { type ObjectSurvey, surveyObjects } from '../../core/find/survey.js';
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

/** One frame of the image, as the thing sought sees it. */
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

interface SurveyTask {
  scene: Scene;
  means: Coarse;
  guide: Guide;
}

async function readSample({ scene, means }: SurveyTask): Promise<Sample> {
  const patches: Patch[] = [];
  for (const box of choosePatches(scene.source, means)) patches.push(await readPatch(scene, box));
  return { patches, means, pitch: scene.pitch, quantum: scene.source.type.startsWith('f') ? 0 : 1 };
}

export const surveyForObjects = defineTask(import.meta.url, 'surveyForObjects', async (task: SurveyTask) =>
  surveyObjects(await readSample(task), task.scene.source, task.guide),
);

export const surveyForWalls = defineTask(import.meta.url, 'surveyForWalls', async (task: SurveyTask) =>
  surveyWalls(await readSample(task), task.scene.source, task.guide),
);

interface ObjectTask {
  scene: Scene;
  box: Box;
  survey: ObjectSurvey;
  /** A byte a pixel, for this frame alone. */
  marks: Source;
}

export const markBlock = defineTask(import.meta.url, 'markBlock', async ({ scene, box, survey, marks }: ObjectTask) => {
  const patch = await readPatch(scene, growAlong(box, objectMargins(survey, marks).marks, marks));
  const window = { box: patch.box, bands: 1, data: markObjects(patch, survey, marks) };
  const core = cropWindow(window, box);
  writeWindow(marks, 0, core);
  release(patch.pixels, window.data, core.data);
});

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
  async ({ scene, box, survey, marks, bits }: ObjectTask & { bits: Bytes }): Promise<BlockAtoms> => {
    const window = await readWindow(
      marks,
      0,
      growAlong(box, withBasinMargin(objectMargins(survey, marks).relief), marks),
    );
    const relief = objectRelief(window, survey, marks);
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
    survey,
    bits,
  }: {
    scene: Scene;
    box: Box;
    survey: WallSurvey;
    bits: Bytes;
  }): Promise<BlockAtoms> => {
    const patch = await readPatch(scene, growAlong(box, withBasinMargin(wallMargin(survey.sigmas)), scene.source));
    const relief = wallRelief(patch, survey);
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
