import { type Box, gridBoxes, intersect, pixelCount } from '../../core/raster/box.js';
import { allocate, bytesOf, type Samples, sampleTypeOf } from '../../core/raster/samples.js';
import { bandOf, copySamples, cropWindow, type Window } from '../../core/raster/window.js';
import { handOver } from '../../runtime/transfer.js';
import { deflate } from './deflate.js';
import { stripBytes, writeInPlace } from './npy-rows.js';
import { joined, lengthOf } from './pack.js';
import { colourStrip, pngStrip } from './png.js';
import { type Encoded, type TileRow, tileNumber, type WriteTarget } from './target.js';

type Content = Pick<TileRow, 'bytes' | 'facts'>;

function checkWindow(target: WriteTarget, frame: number, { box, bands, data }: Window): void {
  const aligned = (start: number, side: 'width' | 'height' | 'depth'): boolean => {
    const end = start + box[side];
    return (
      start % target.tile[side] === 0 && (end === target[side] || (end < target[side] && end % target.tile[side] === 0))
    );
  };
  const placed =
    aligned(box.x, 'width') && aligned(box.y, 'height') && aligned(box.z, 'depth') && frame < target.frames;
  if (!placed)
    throw new Error(`window ${JSON.stringify(box)} of frame ${frame} is not made of whole tiles of the file`);
  if (bands !== target.bands || sampleTypeOf(data) !== target.type || data.length < bands * pixelCount(box))
    throw new Error(`a window of this file must hold ${target.bands} whole bands of ${target.type}`);
}

/** `staging` holds one band of one tile at a time. */
function tiffTiles(target: WriteTarget, window: Window, row: Box, staging: Samples): Content {
  const bytes = bytesOf(staging);
  const strides = { sample: staging.BYTES_PER_ELEMENT, row: target.tile.width * staging.BYTES_PER_ELEMENT };
  const tiles: Uint8Array[][] = [];
  for (let x = row.x; x < row.x + row.width; x += target.tile.width) {
    const box = { ...row, ...target.tile, x };
    if (pixelCount(intersect(box, row)) < staging.length) staging.fill(0);
    for (let band = 0; band < window.bands; band++) {
      copySamples(bandOf(window, band), { box, bands: 1, data: staging });
      tiles.push(target.compression === 'none' ? [bytes.slice()] : deflate(bytes, strides));
    }
  }
  return { bytes: handOver(joined(tiles.flat())), facts: tiles.map(lengthOf) };
}

function pngRows(window: Window, row: Box): Content {
  const { box, bands, data } = window;
  const start = (row.y - box.y) * box.width;
  const { bytes, facts } =
    bands > 1
      ? colourStrip(window, row)
      : pngStrip(data.subarray(start, start + pixelCount(row)) as Uint16Array, box.width);
  return { bytes: handOver(bytes), facts };
}

/** Does all the work on a window that needs no other window. Pass the result to the writer's `add`. */
export function encodeWindow(target: WriteTarget, frame: number, window: Window): Encoded {
  checkWindow(target, frame, window);
  const { box } = window;
  const { format, tile } = target;
  const inPlace = format === 'npy' && (box.width === target.width || stripBytes(target) === 0);
  if (inPlace) writeInPlace(target, frame, window);
  const staging = allocate(target.type, format === 'tiff' ? pixelCount(tile) : 0);
  const contentOf = (row: Box): Content => {
    if (format === 'tiff') return tiffTiles(target, window, row, staging);
    if (format === 'png') return pngRows(window, row);
    return { bytes: inPlace ? new Uint8Array() : handOver(bytesOf(cropWindow(window, row).data)), facts: [] };
  };
  return Array.from(gridBoxes(box, { ...tile, width: box.width }), (part) => {
    const row = { ...part, x: box.x, y: box.y + part.y, z: box.z + part.z };
    return { first: tileNumber(target, frame, row), count: Math.ceil(row.width / tile.width), ...contentOf(row) };
  });
}
