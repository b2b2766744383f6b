// The files that are made from a set of regions.
import { extname } from 'node:path';
import { groundOf } from '../../core/geo/ground.js';
import { paintContours, paintMeans } from '../../core/picture/regions.js';
import { pixelCount, wholeBox } from '../../core/raster/box.js';
import { bytesPerSample } from '../../core/raster/samples.js';
import { COLLECTION_END, collectionStart, placementWarning, printFeatures } from '../../core/regions/geojson.js';
import { sizeColumns } from '../../core/regions/table.js';
import { loadSharp } from '../../io/read/sharp.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import { writeLabels } from '../../io/result/labels.js';
import { writeParts } from '../../io/write/file.js';
import { writeRaster } from '../../io/write/whole.js';
import type { WorkContext } from '../../runtime/context.js';
import { type Need, NO_NEED } from '../need.js';
import type { Grid } from '../values/grid.js';
import type { Labelling } from '../values/labelling.js';
import { measureRows, namingColumns, readPartition } from './measure.js';

/** Where each wanted output goes. The extension chooses the format. */
export type OutputFiles = Partial<Record<'labels' | 'mean' | 'contours' | 'table' | 'polygons', string>>;

export interface OutputOptions {
  /** The pixels under pictures. */
  shown?: Source;
  /** The bands that tables describe. */
  measured?: Source;
  /** The number in its file of each band of `measured`, from 1. */
  bandNumbers?: number[];
  /** How far, in pixels, an outline may stray from the sides of the pixels. */
  simplify?: number;
  labelType?: 'u16' | 'u32';
  compression?: 'deflate' | 'none';
}

export function outputsNeed(
  grid: Grid,
  _outputs: (keyof OutputFiles)[],
  { shown, measured = shown }: OutputOptions,
  _threads: number,
  _regions?: number,
): Need {
  const bytes = pixelCount(grid) * (24 + (measured ? measured.bands * bytesPerSample(measured.type) : 0));
  return { ...NO_NEED, least: bytes, most: bytes };
}

export async function writeOutputs(
  labelling: Labelling,
  files: OutputFiles,
  options: OutputOptions,
  context: WorkContext,
): Promise<void> {
  const { grid, masked } = labelling;
  const { compression = 'deflate' } = options;
  if (files.labels)
    await writeLabels(files.labels, grid, async (frame) => (await readPartition(labelling, frame)).labels, context);
  if (files.table) {
    const rows = await measureRows(labelling, options, context);
    const lines = [Object.keys(rows[0] ?? {}), ...rows.map(Object.values)].map((cells) => `${cells.join(',')}\n`);
    writeParts(files.table, [Buffer.from(lines.join(''))]);
  }
  if (files.polygons) {
    const warning = placementWarning(grid.georeference);
    if (warning) context.onWarning?.(warning);
    const ground = groundOf(grid.georeference);
    let text = collectionStart(ground);
    for (let frame = 0; frame < grid.frames; frame++) {
      const partition = await readPartition(labelling, frame);
      if (partition.regions > 0 && text.endsWith('}')) text += ',';
      printFeatures(
        partition,
        ground,
        { ...namingColumns(labelling, frame), ...sizeColumns(partition, grid) },
        (more) => {
          text += more;
        },
      );
    }
    writeParts(files.polygons, [Buffer.from(text + COLLECTION_END)]);
  }
  for (const kind of ['mean', 'contours'] as const) {
    const path = files[kind];
    if (!path) continue;
    const paint = async (frame: number): Promise<{ planes: Uint8Array; labels: Uint32Array }> => {
      const partition = await readPartition(labelling, frame);
      const planes = new Uint8Array(3 * partition.labels.length);
      const pixels = await readWindow(options.shown as Source, frame, wholeBox(grid));
      (kind === 'mean' ? paintMeans : paintContours)(partition, pixels, planes);
      return { planes, labels: partition.labels };
    };
    if (extname(path).toLowerCase() !== '.png') {
      const colours = { bands: 3, bandNames: ['red', 'green', 'blue'], nodata: masked ? 0 : undefined };
      const planesOf = async (frame: number): Promise<Uint8Array> => (await paint(frame)).planes;
      await writeRaster(path, { ...grid, type: 'u8', ...colours }, planesOf, { format: 'tiff', compression }, context);
      continue;
    }
    const { planes, labels } = await paint(0);
    const channels = masked ? 4 : 3;
    const pixels = new Uint8Array(channels * labels.length);
    for (let at = 0; at < labels.length; at++) {
      for (let band = 0; band < 3; band++) pixels[at * channels + band] = planes[band * labels.length + at];
      if (masked && labels[at] !== 0) pixels[4 * at + 3] = 255;
    }
    const raw = { width: grid.width, height: grid.height, channels } as const;
    const picture = loadSharp()(pixels, { raw, limitInputPixels: false });
    writeParts(path, [await picture.png({ compressionLevel: 2 }).toBuffer()]);
  }
}
