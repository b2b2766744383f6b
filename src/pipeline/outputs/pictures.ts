// The picture of each region's mean colour, and that of the contours over the source.

import { chunkShape } from '../../core/atoms/runs.js';
import { brightness, type Stretch } from '../../core/picture/colours.js';
import {
  contourMargin,
  lineWidthFor,
  paintContours,
  paintMeans,
  paintSource,
  shadeReader,
} from '../../core/picture/regions.js';
import { addToThumbnail, hasThumbnail, type Thumbnail, thumbnailOf } from '../../core/picture/thumbnail.js';
import { type Box, pixelCount } from '../../core/raster/box.js';
import { bandOf, type Window } from '../../core/raster/window.js';
import { cellsIn } from '../../core/regions/cell.js';
import { meanOf } from '../../core/regions/sums.js';
import { type Bytes, createBytes, readBytes, writeBytes } from '../../io/bytes.js';
import { encodeWindow } from '../../io/write/encode.js';
import type { Encoded, WriteOptions, WriteTarget } from '../../io/write/target.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask } from '../../runtime/task.js';
import { release } from '../../runtime/transfer.js';
import type { Labelling } from '../values/labelling.js';
import { blockShape, tasksAtOnce } from './blocks.js';
import { checkIsSource, type FrameLabels, frameLabels, readAround, readUnder, releasePixels } from './reading.js';
import { labelRanges } from './records.js';
import { addUpRange, scanRegions } from './scan.js';
import type { Selection } from './sources.js';
import { findStretches } from './stretch.js';
import { createThumbnail, writeThumbnail } from './thumbnail.js';
import { type FrameEncoder, windowShape, writeWindows } from './windows.js';

/** For contours, or for means: four bytes for each label, of which the first three are its colour. */
type Style = { stretches: Stretch[]; lineWidth: number; thumbnail?: Thumbnail } | { shades: Bytes };

type PaintTask = FrameLabels & Style & { selection: Selection; box: Box; target: WriteTarget };

export const paintWindow = defineTask(import.meta.url, 'paintWindow', async (task: PaintTask): Promise<Encoded> => {
  const { labelling, frame, selection, box, target } = task;
  const { grid, masked: anyMasked, ground } = labelling;
  const picture: Window<Uint8Array> = {
    box,
    bands: target.bands,
    data: new Uint8Array(target.bands * pixelCount(box)),
  };
  const source = 'stretches' in task || (anyMasked && ground) ? selection.source : undefined;
  const shadeOf =
    'shades' in task && shadeReader((start, length) => readBytes(task.shades, start, length), task.shades.length);
  for (const part of cellsIn(box, blockShape(grid, chunkShape(grid), source))) {
    const labels = await readAround(task, part, 'lineWidth' in task ? contourMargin(task.lineWidth) : 0);
    const { pixels, masked } = await readUnder(task, labels, source, part);
    if (shadeOf) paintMeans(picture, labels, shadeOf, masked);
    if ('stretches' in task && pixels) {
      if (selection.hasOwnMask) checkIsSource(selection.source, labels, pixels, part);
      const channels = selection.bands.map((band, index) => ({
        window: bandOf(pixels, band),
        ...task.stretches[index],
      }));
      paintSource(picture, part, channels, labels, masked);
      if (task.thumbnail) addToThumbnail(task.thumbnail, picture, labels, part);
      paintContours(picture, part, labels, task.lineWidth, masked);
    }
    release(labels.data);
    if (pixels) releasePixels(selection.source, pixels);
  }
  const encoded = encodeWindow(target, frame, picture);
  release(picture.data);
  return encoded;
});

interface PictureRequest {
  kind: 'mean' | 'contours';
  path: string;
  options: WriteOptions;
  selection: Selection;
  /** The memory that records and shades may take. */
  room: number;
  /** Whether large contours get a thumbnail beside them. */
  thumbnail?: boolean;
}

async function findShades(
  labelling: Labelling,
  frame: number,
  { selection, room }: PictureRequest,
  stretches: Stretch[],
  context: WorkContext,
): Promise<Bytes> {
  const regions = labelling.counts[frame];
  const share = labelling.grid.frames > 1 ? room / tasksAtOnce(context) : room;
  const shades = createBytes(4 * (regions + 1), { ...context, streamed: 4 * regions > share / 2 });
  const scan = { labelling, frames: [frame], room: share / 2 };
  const [found] = await scanRegions(scan, { selection, asShown: true }, undefined, {
    ...context,
    onProgress: undefined,
  });
  for (const range of labelRanges(regions, found, stretches.length)) {
    const sumsOf = addUpRange(range, stretches.length);
    const count = range.end - range.first;
    const bands = stretches.map((stretch, band) => {
      const means = new Float64Array(count).map((_, index) => meanOf(sumsOf(range.first + index), band));
      return brightness(means, stretch, new Uint8ClampedArray(count));
    });
    const colours = new Uint8Array(4 * count).map((_, at) => (at % 4 < 3 ? (bands[at % 4] ?? bands[0])[at >> 2] : 255));
    writeBytes(shades, 4 * range.first, colours);
  }
  return shades;
}

/** Masked pixels are transparent in a PNG, and nodata 0 in a TIFF. */
export async function writePicture(labelling: Labelling, request: PictureRequest, context: WorkContext): Promise<void> {
  const { grid, counts, masked } = labelling;
  const { kind, path, options, selection } = request;
  const png = options.format === 'png';
  const colours = png
    ? { bands: masked ? 4 : 3 }
    : { bands: 3, bandNames: ['red', 'green', 'blue'], nodata: masked ? 0 : undefined };
  const layout = { ...grid, ...colours, type: 'u8', content: 'picture' } as const;
  const wanted = request.thumbnail && kind === 'contours' && hasThumbnail(grid);
  const thumbnail = wanted ? createThumbnail(grid, context.runner) : undefined;
  const encoderOf: FrameEncoder = async (frame, target) => {
    const labels = frameLabels(labelling, frame);
    const stretches = await findStretches(labels, selection, kind === 'contours', context);
    const style: Style =
      kind === 'mean'
        ? { shades: await findShades(labelling, frame, request, stretches, context) }
        : { stretches, lineWidth: lineWidthFor(grid, counts[frame]), thumbnail: frame === 0 ? thumbnail : undefined };
    return (box) => context.runner.run(paintWindow, { ...labels, ...style, selection, box, target });
  };
  await writeWindows(
    { path, layout, options },
    windowShape(grid, options.format, selection.source.grain),
    encoderOf,
    context,
  );
  if (thumbnail) await writeThumbnail(thumbnailOf(path), thumbnail);
}
