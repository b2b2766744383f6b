// The work on a file that any thread can do.
import { closeSync, openSync } from 'node:fs';
import { type Box, intersect, pixelCount } from '../../core/raster/box.js';
import {
  bytesOf,
  bytesPerSample,
  type Samples,
  sampleTypeOf,
  unclearedBytes,
  viewSamples,
} from '../../core/raster/samples.js';
import { bandOf, copySamples, cropWindow, type Window } from '../../core/raster/window.js';
import { defineTask } from '../../runtime/task.js';
import { handOver, release } from '../../runtime/transfer.js';
import { putDeflated } from './deflate.js';
import { writeAt } from './file.js';
import { startOutput } from './output.js';
import { halved } from './overview.js';
import { colourStrip, pngStrip } from './png.js';
import {
  type Chunk,
  chunkIndex,
  chunkPlace,
  type Encoded,
  flatPosition,
  isFlat,
  type Level,
  type Piece,
  type WriteTarget,
} from './target.js';
import { writeZarrChunk } from './zarr.js';

/** Each holds a chunk, or a band of one, during a call. Reusing them saves the page faults of fresh memory. */
const workspaces = { gathering: new Uint8Array(), staging: new Uint8Array() };

function workspace(name: keyof typeof workspaces, { type }: WriteTarget, length: number): Samples {
  const bytes = length * bytesPerSample(type);
  if (workspaces[name].length < bytes) workspaces[name] = unclearedBytes(bytes);
  return viewSamples(type, workspaces[name].buffer, 0, length);
}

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

/** One band of a box of one plane, with zeros where the window has nothing. Valid until the next call. */
function samplesIn(target: WriteTarget, window: Window, band: number, box: Box): Samples {
  const from = bandOf(window, band);
  const inside = pixelCount(intersect(box, window.box)) === pixelCount(box);
  if (inside && box.width === window.box.width) {
    const start = ((box.z - window.box.z) * window.box.height + box.y - window.box.y) * box.width;
    return from.data.subarray(start, start + pixelCount(box));
  }
  const data = workspace('staging', target, pixelCount(box));
  if (!inside) data.fill(0);
  copySamples(from, { box, bands: 1, data });
  return data;
}

/** `file` is the open draft of a flat file. */
function encodeChunk(target: WriteTarget, index: number, window: Window, file: number): Chunk {
  const { level, frame, box } = chunkPlace(target, index);
  const { format } = target;
  if (format === 'png') {
    const { bytes, facts } =
      window.bands > 1
        ? colourStrip(window, box)
        : pngStrip(samplesIn(target, window, 0, box) as Uint16Array, box.width);
    return { index, bytes: handOver(bytes), facts };
  }
  // Tiles keep their size at the raster's edge. The last strip is cut short.
  const extent = target.tiled || format === 'zarr' ? { ...box, ...target.levels[level].chunk } : box;
  const sample = bytesPerSample(target.type);
  const [output, sizes] = [startOutput(), [] as number[]];
  for (let band = 0; band < window.bands; band++) {
    const [bytes, start] = [bytesOf(samplesIn(target, window, band, extent)), output.length];
    if (isFlat(target)) writeAt(file, bytes, flatPosition(target, frame, band, box));
    else if (target.compression === 'none') output.put(bytes);
    else putDeflated(output, bytes, { sample, row: extent.width * sample });
    if (format === 'zarr') writeZarrChunk(target, index, band, output.view().subarray(start));
    sizes.push(output.length - start);
  }
  if (isFlat(target) || format === 'zarr') return { index, bytes: new Uint8Array(), facts: [] };
  return { index, bytes: handOver(output.copy()), facts: sizes };
}

function withFile<Result>(target: WriteTarget, use: (file: number) => Result): Result {
  if (!isFlat(target)) return use(-1);
  const file = openSync(target.path, 'r+');
  try {
    return use(file);
  } finally {
    closeSync(file);
  }
}

/** The part of a box in each chunk that it meets. */
function* partsOf(box: Box, { chunk }: Level): Generator<Box> {
  for (let z = box.z; z < box.z + box.depth; z++)
    for (let y = box.y - (box.y % chunk.height); y < box.y + box.height; y += chunk.height)
      for (let x = box.x - (box.x % chunk.width); x < box.x + box.width; x += chunk.width)
        yield intersect({ ...chunk, x, y, z }, box);
}

function highestOf({ box, bands, data }: Window): number {
  let highest = 0;
  for (let at = bands * pixelCount(box) - 1; at >= 0; at--)
    if (data[at] > highest && data[at] < Number.POSITIVE_INFINITY) highest = data[at];
  return highest;
}

/** Does all the work on a window that needs no other window. Pass the result to the writer's `add`. */
export function encodeWindow(target: WriteTarget, frame: number, whole: Window): Encoded {
  checkWindow(target, frame, whole);
  const encoded: Encoded = [];
  const windows: Window[] = [{ box: whole.box, bands: whole.bands, data: whole.data }];
  withFile(target, (file) => {
    for (const [rank, level] of target.levels.entries()) {
      windows[rank] ??= halved(windows[rank - 1], target.content);
      for (const box of partsOf(windows[rank].box, level)) {
        const index = chunkIndex(level, frame, box);
        if (pixelCount(box) === pixelCount(chunkPlace(target, index).box))
          encoded.push(encodeChunk(target, index, windows[rank], file));
        else encoded.push({ index, box, bytes: handOver(bytesOf(cropWindow(windows[rank], box).data)) });
      }
    }
  });
  // The overviews of a map keep its highest level.
  if (target.findsHighest) encoded.push({ highest: highestOf(windows[target.content ? 0 : windows.length - 1]) });
  release(...windows.slice(1).map(({ data }) => data));
  return encoded;
}

/** Encodes chunks that came in pieces. Each list holds all the pieces of one. */
export const encodePieces = defineTask(
  import.meta.url,
  'encodePieces',
  ({ target, lists }: { target: WriteTarget; lists: Piece[][] }): Chunk[] =>
    withFile(target, (file) =>
      lists.map((pieces) => {
        const [{ index }, { bands, type }] = [pieces[0], target];
        const { box } = chunkPlace(target, index);
        const window = { box, bands, data: workspace('gathering', target, bands * pixelCount(box)) };
        for (const piece of pieces) {
          copySamples({ box: piece.box, bands, data: viewSamples(type, piece.bytes.buffer) }, window);
          release(piece.bytes);
        }
        return encodeChunk(target, index, window, file);
      }),
    ),
);
