// The outputs that are made from labels: the table, the polygons and the pictures.

import { InputError } from '../../core/errors.js';
import { groundOf } from '../../core/geo/ground.js';
import { paintContours, paintMeans } from '../../core/picture/regions.js';
import type { Placement } from '../../core/raster/placement.js';
import type { Window } from '../../core/raster/window.js';
import { COLLECTION_END, collectionStart, type Print, printFeatures } from '../../core/regions/geojson.js';
import { type Partition, splitPartition } from '../../core/regions/partition.js';
import { type Columns, csvRows, regionColumns, sizeColumns } from '../../core/regions/table.js';
import { loadSharp } from '../../io/read/sharp.js';
import type { Source } from '../../io/read/source.js';
import type { Meta } from '../../io/result/meta.js';
import { createDraft, writeParts } from '../../io/write/file.js';
import { defineTask } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import { type LabelStack, readFrame, readMarkers, readPartition } from '../cut/inputs.js';

interface Described {
  path: string;
  meta: Meta;
  stack: LabelStack;
  markers?: Source;
}

type WithSource = Described & { source: Source };

const FLUSH_LENGTH = 2 ** 16;
/** Measurements are held for at most one region in this many pixels, which bounds their memory. */
const PIXELS_PER_MEASURED = 16;

async function writeText(path: string, compose: (print: Print) => Promise<void>): Promise<void> {
  const draft = createDraft(path);
  let pending = '';
  const flush = (): void => {
    draft.append(Buffer.from(pending));
    pending = '';
  };
  try {
    await compose((text) => {
      pending += text;
      if (pending.length > FLUSH_LENGTH) flush();
    });
    flush();
    draft.commit();
  } finally {
    draft.discard();
  }
}

async function readPixels(source: Source, frame: number, { labels }: Partition): Promise<Window> {
  const window = await readFrame(source, frame);
  if (window.mask?.some((valid, at) => valid === 0 && labels[at] !== 0))
    throw new InputError(
      `${source.path} has no data at pixels that the result has, so it is not its source; name that with ‘source’ FILE`,
    );
  return window;
}

/** `frame` if there are several, `label`, and `marker` for a seeded cut. */
async function namingColumns({ meta, markers }: Described, frame: number, partition: Partition): Promise<Columns> {
  const columns: Columns = { ...(meta.image.frames > 1 && { frame: () => frame }), label: (label) => label };
  if (!markers) return columns;
  const values = await readMarkers(markers, frame);
  const markerOf = new Uint32Array(partition.regions + 1);
  for (let at = 0; at < values.length; at++) markerOf[partition.labels[at]] ||= values[at];
  return { ...columns, marker: (label) => markerOf[label] };
}

export const writeTable = defineTask(import.meta.url, 'writeTable', (job: WithSource) =>
  writeText(job.path, async (print) => {
    const { meta, stack, source } = job;
    const bandNumbers = meta.options.bands ?? Array.from({ length: source.bands }, (_, band) => band + 1);
    for (let frame = 0; frame < meta.image.frames; frame++) {
      const partition = await readPartition(stack, frame);
      const { data } = await readPixels(source, frame, partition);
      const naming = await namingColumns(job, frame, partition);
      const limit = Math.max(2 ** 12, Math.ceil(partition.labels.length / PIXELS_PER_MEASURED));
      for (const { part, before } of splitPartition(partition, limit)) {
        const shifted = Object.entries(naming).map(([name, cell]) => [name, (label: number) => cell(before + label)]);
        const columns = { ...Object.fromEntries(shifted), ...regionColumns(part, meta, data, bandNumbers) };
        if (frame === 0 && before === 0) print(`${Object.keys(columns).join(',')}\n`);
        for (const row of csvRows(columns, part.regions)) print(row);
      }
    }
  }),
);

export const writePolygons = defineTask(import.meta.url, 'writePolygons', (job: Described) =>
  writeText(job.path, async (print) => {
    const placement: Placement = job.meta;
    const ground = groundOf(placement.georeference);
    print(collectionStart(ground));
    let started = false;
    for (const [frame, regions] of job.stack.regions.entries()) {
      if (regions === 0) continue;
      const partition = await readPartition(job.stack, frame);
      const properties = { ...(await namingColumns(job, frame, partition)), ...sizeColumns(partition, placement) };
      if (started) print(',');
      printFeatures(partition, ground, properties, print);
      started = true;
    }
    print(COLLECTION_END);
  }),
);

export type PictureJob = WithSource & { kind: 'mean' | 'contours'; frame: number };

async function paint({ kind, stack, source, frame }: PictureJob): Promise<Partition & { planes: Uint8Array }> {
  const partition = await readPartition(stack, frame);
  const planes = new Uint8Array(3 * partition.labels.length);
  (kind === 'mean' ? paintMeans : paintContours)(partition, await readPixels(source, frame, partition), planes);
  return { ...partition, planes };
}

export const paintFrame = defineTask(import.meta.url, 'paintFrame', async (job: PictureJob) =>
  handOver((await paint(job)).planes),
);

/** Masked pixels are transparent. */
export const writePng = defineTask(import.meta.url, 'writePng', async (job: PictureJob) => {
  const { labels, width, height, planes } = await paint(job);
  const channels = job.meta.maps.mask ? 4 : 3;
  const pixels = new Uint8Array(channels * labels.length);
  for (let at = 0; at < labels.length; at++) {
    for (let band = 0; band < 3; band++) pixels[at * channels + band] = planes[band * labels.length + at];
    if (channels === 4 && labels[at] !== 0) pixels[4 * at + 3] = 255;
  }
  const sharp = loadSharp();
  const picture = sharp(pixels, { raw: { width, height, channels }, limitInputPixels: false });
  writeParts(job.path, [await picture.png({ compressionLevel: 2 }).toBuffer()]);
});
