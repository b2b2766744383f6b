// The table and the polygons: one scan of the pixels serves both, and then ranges of labels are written in order.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { crsOf, geoJsonName } from '../../core/geo/crs.js';
import { groundOf } from '../../core/geo/ground.js';
import { columnsOf, type TableSpec } from '../../core/regions/columns.js';
import { cornerBytes } from '../../core/regions/corners.js';
import { uprightAxes } from '../../core/regions/polygons.js';
import { type Bytes, createBytes, partOf, readBytes } from '../../io/bytes.js';
import { COLLECTION_END, collectionStart } from '../../io/vector/geojson.js';
import { createDraft } from '../../io/write/file.js';
import type { WorkContext } from '../../runtime/context.js';
import { release } from '../../runtime/transfer.js';
import type { Grid } from '../values/grid.js';
import type { Labelling } from '../values/labelling.js';
import { duringPart, frameBatches, framesAtOnce } from './blocks.js';
import { type Described, describeRange, type RangeTask } from './features.js';
import { runInOrder } from './in-order.js';
import { planTable, tableSpec } from './measure.js';
import { isGeoPackage, type OutputFiles, type OutputOptions } from './options.js';
import { labelRanges } from './records.js';
import { scanRegions } from './scan.js';

interface FeatureFile {
  add(described: Described): void;
  finish(): void;
  /** Does nothing after `finish`. */
  abort(): void;
  /** Of a GeoPackage. */
  srsId?: number;
}

function textFile(path: string, kind: 'csv' | 'geojson', head: string, tail: string): FeatureFile {
  const draft = createDraft(path);
  let started = false;
  const start = (): void => draft.append(Buffer.from(head));
  return {
    add(described) {
      for (const piece of described[kind]) {
        if (!started) start();
        const bytes = readBytes(piece);
        draft.append(kind === 'geojson' && !started ? bytes.subarray(1) : bytes);
        started = true;
        release(bytes);
        if (!(piece instanceof Uint8Array)) rmSync(piece.file);
      }
    },
    finish() {
      if (!started) start();
      draft.append(Buffer.from(tail));
      draft.commit();
    },
    abort: draft.discard,
  };
}

export async function checkPolygonFile(path: string, grid: Grid, options: OutputOptions): Promise<void> {
  if (isGeoPackage(path))
    (await import('../../io/vector/geopackage.js')).checkColumns(path, columnsOf(tableSpec(grid, options)));
}

async function polygonFile(
  path: string,
  spec: TableSpec,
  counts: number[],
  { onWarning }: WorkContext,
): Promise<FeatureFile> {
  const { georeference } = spec.grid;
  const onMap = groundOf(georeference) !== undefined;
  const crs = onMap ? await crsOf(georeference) : {};
  if (crs.warning) onWarning?.(crs.warning);
  if (georeference && !onMap)
    onWarning?.('the source has no geotransform and no usable control points: the polygons are in pixel coordinates');
  if (!isGeoPackage(path)) return textFile(path, 'geojson', collectionStart(onMap, geoJsonName(crs)), COLLECTION_END);
  const { createGeoPackage } = await import('../../io/vector/geopackage.js');
  const file = await createGeoPackage(
    path,
    columnsOf(spec),
    crs,
    counts.reduce((a, b) => a + b),
  );
  const add = ({ features }: Described): void => {
    file.add(features);
    for (const buffer of new Set(features.geometries.map(({ buffer }) => buffer))) release(new Uint8Array(buffer));
  };
  return { ...file, add };
}

/** `room` is the memory that records and maps of corners may take. `hasOwnMask` is as in a `Selection`. */
export async function writeTables(
  labelling: Labelling,
  { table, polygons }: OutputFiles,
  options: OutputOptions & { hasOwnMask: boolean; room: number },
  outer: WorkContext,
): Promise<void> {
  const { grid, counts, markers } = labelling;
  const { spec, summing } = await planTable(labelling, options, options.hasOwnMask, outer);
  const mapBytes = polygons ? cornerBytes(grid) : 0;
  const streamed = framesAtOnce(grid) * mapBytes > options.room / 2;
  const allMaps = createBytes(framesAtOnce(grid) * mapBytes, { ...outer, streamed });
  const room = options.room - (streamed ? 0 : allMaps.length);
  const axes = polygons ? uprightAxes(grid, groundOf(grid.georeference)) : undefined;
  const files: FeatureFile[] = [];
  try {
    const names = columnsOf(spec).map(({ name }) => name);
    if (table) files.push(textFile(table, 'csv', `${names.join(',')}\n`, ''));
    if (polygons) files.push(await polygonFile(polygons, spec, counts, outer));
    for (const frames of frameBatches(grid)) {
      const scratch = join(outer.scratch, 'records');
      const context = duringPart(
        { ...outer, scratch },
        frames[0] / grid.frames,
        (frames[0] + frames.length) / grid.frames,
      );
      const scan = { labelling, frames, room };
      const maps: Bytes[] = frames.map((_, index) => partOf(allMaps, index * mapBytes, mapBytes));
      const scanned = polygons ? 0.4 : 0.7;
      const found = await scanRegions(scan, summing, polygons ? maps : undefined, duringPart(context, 0, scanned));

      const tasks = function* (): Generator<RangeTask> {
        for (const [index, frame] of frames.entries()) {
          const outlines = { corners: maps[index], axes, simplify: options.simplify, srsId: files.at(-1)?.srsId };
          const shared = { spec, frame, scratch, table: Boolean(table), polygons: polygons ? outlines : undefined };
          for (const range of labelRanges(counts[frame], found[index], spec.bands.length))
            yield { ...shared, range, markers: markers?.[frame].slice(range.first, range.end) };
        }
      };
      const writing = duringPart(context, scanned, 1);
      const take = (described: Described, { frame, range }: RangeTask): void => {
        for (const file of files) file.add(described);
        writing.onProgress?.((frame - frames[0] + range.end / (counts[frame] + 1)) / frames.length);
      };
      await runInOrder(describeRange, tasks(), take, context);
      rmSync(scratch, { recursive: true, force: true });
    }
    outer.signal?.throwIfAborted();
    for (const file of files) file.finish();
  } finally {
    for (const file of files) file.abort();
  }
}
