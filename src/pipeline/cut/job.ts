// A cut as a job or the command line words it, made ready for one image.

import { join } from 'node:path';
import type { ReadOptions } from '../../io/read/options.js';
import type { Source } from '../../io/read/source.js';
import type { MapOptions } from '../../io/result/meta.js';
import { mapFile } from '../../io/result/open.js';
import { isStack } from '../../io/write/layout.js';
import { openEdits } from '../atoms/edits.js';
import { checkOutputs } from '../outputs/outputs.js';
import { openMarkers } from '../seeds/markers.js';
import { whereOf } from '../stored.js';
import type { Grid } from '../values/grid.js';
import type { Cut } from './cut.js';
import { type CutFiles, checkFiles } from './files.js';
import { measuredBands } from './measured.js';
import type { CutJob, CutOutput, CutRequest, OutputRequest } from './request.js';
import type { Writing } from './to-files.js';

/** How the hierarchies were made. With `segment` come its defaults. */
type Made = ReadOptions & { compression?: MapOptions['compression']; segment?: unknown };

export async function openCut(request: CutRequest, grid: Grid): Promise<Cut> {
  const { markers, edits, ...cut } = whereOf(request);
  return {
    ...cut,
    markers: markers === undefined ? undefined : await openMarkers(markers, grid),
    edits: edits === undefined ? undefined : openEdits(edits, grid),
  };
}

/** `source` has the bands that were segmented. `segment` measures all of the file's, and `run` only those. */
export async function openWriting(
  files: CutFiles,
  { simplify, labelType, measure }: OutputRequest,
  grid: Grid,
  source: Source | undefined,
  made: Made,
): Promise<Writing> {
  checkFiles(grid, files, labelType);
  const writing = {
    files,
    simplify,
    labelType,
    compression: made.compression,
    narrow: Boolean(made.segment),
    shown: source,
  };
  if (!source || (files.table ?? files.polygons) === undefined) return writing;
  const bands = await measuredBands(source, made, measure ?? (made.segment ? 'all' : undefined));
  await checkOutputs(grid, files, bands);
  return { ...writing, ...bands };
}

/** The first output that must have the bands' columns. GeoJSON can do without, unless they are asked for. */
function measuring({ table, polygons }: CutFiles, measure: OutputRequest['measure']): CutOutput | undefined {
  if (table !== undefined) return 'table';
  return polygons !== undefined && (/\.gpkg$/i.test(polygons) || measure !== undefined) ? 'polygons' : undefined;
}

/** The first output that shows or measures the source's pixels. */
export function readsSource(files: CutFiles, measure: OutputRequest['measure']): CutOutput | undefined {
  return (['mean', 'contours'] as const).find((output) => files[output] !== undefined) ?? measuring(files, measure);
}

/** The files of a cut in a result's own folder. A volume has no polygons, which `onWarning` is told. */
export function filesIn(
  folder: string,
  { name, outputs = ['labels'], vector = 'geojson' }: CutJob,
  grid: Grid,
  made: Pick<MapOptions, 'format'>,
  onWarning: (message: string) => void,
): CutFiles {
  const picture = isStack(grid) ? 'tif' : 'png';
  const names: Record<CutOutput, string> = {
    labels: mapFile('labels', made.format),
    mean: `mean.${picture}`,
    contours: `contours.${picture}`,
    table: 'regions.csv',
    polygons: `regions.${vector}`,
    linkage: grid.frames > 1 ? 'linkage.npz' : 'linkage.npy',
  };
  const files: CutFiles = {};
  for (const output of outputs) files[output] = join(folder, name ? `${name}.${names[output]}` : names[output]);
  // One volume in a folder of planes should not lose its whole result.
  if (files.polygons && grid.depth > 1) {
    onWarning('no polygons are written, since the regions of a volume are solids');
    delete files.polygons;
  }
  return files;
}
