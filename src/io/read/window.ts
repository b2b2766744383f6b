import { type Box, intersect, pixelCount, wholeBox } from '../../core/raster/box.js';
import { allocate, type Samples } from '../../core/raster/samples.js';
import type { Window } from '../../core/raster/window.js';
import type { Canvas } from './canvas.js';
import { withFile } from './file.js';
import { checkExact, foldMask } from './mask.js';
import { readMemory } from './memory.js';
import { paintPicture } from './picture.js';
import { paintRaw } from './raw.js';
import { openSlice } from './slices.js';
import type { Source } from './source.js';
import type { SlicesStorage } from './storage.js';
import type { TiffScan } from './tiff/paint.js';

async function readSlices(
  source: Source,
  storage: SlicesStorage,
  box: Box,
  bands: Samples[],
): Promise<Uint8Array | undefined> {
  const pixels = box.width * box.height;
  let mask: Uint8Array | undefined;
  for (let z = 0; z < box.depth; z++) {
    const slice = await openSlice(source, storage, box.z + z);
    const parts = bands.map((band) => band.subarray(z * pixels, (z + 1) * pixels));
    const part = await readBands(slice, { ...box, z: 0, depth: 1 }, parts);
    if (part) mask ??= new Uint8Array(pixelCount(box)).fill(1);
    if (part) mask?.set(part, z * pixels);
  }
  return mask;
}

/** Fills `bands` and gives the mask, if any pixel is masked. The box's z counts planes, through all frames. */
async function readBands(source: Source, box: Box, bands: Samples[], scan?: TiffScan): Promise<Uint8Array | undefined> {
  const { storage } = source;
  if (storage.kind === 'slices') return readSlices(source, storage, box, bands);
  const alphas = source.alphas.map(() => allocate(source.type, pixelCount(box)));
  const channels = [...source.channels, ...source.alphas];
  const layers = [...bands, ...alphas].map((data, index) => ({ channel: channels[index], data }));
  const canvas: Canvas = { box, layers, mask: source.hasMask ? new Uint8Array(pixelCount(box)).fill(1) : undefined };
  if (storage.kind === 'picture') await paintPicture(source, storage, canvas);
  else if (storage.kind === 'tiff')
    await (await import('./tiff/paint.js')).paintTiff(source.path, storage, canvas, scan);
  else if (storage.kind === 'raw')
    await withFile(storage.file, (file) => {
      paintRaw(file, storage, canvas);
      if (storage.mask && canvas.mask)
        paintRaw(file, storage.mask, { box, layers: [{ channel: 0, data: canvas.mask }] });
    });
  const mask = source.maskable ? foldMask(source, bands, alphas, canvas.mask) : undefined;
  if (source.longIntegers) checkExact(source.path, bands, mask);
  return mask;
}

/**
 * The chosen bands of any box of one frame, from any thread. The arrays are new, and own their buffers. With a `scan`,
 * a read that goes on below the last one does not decode a long strip from its start again.
 */
export async function readWindow(source: Source, frame: number, box: Box, scan?: TiffScan): Promise<Window> {
  const pixels = pixelCount(box);
  if (!(frame >= 0 && frame < source.frames) || pixelCount(intersect(box, wholeBox(source))) !== pixels)
    throw new RangeError(`frame ${frame}, ${JSON.stringify(box)} is outside ${source.path}`);
  if (source.storage.kind === 'memory') return readMemory(source, source.storage, frame, box);
  const data = allocate(source.type, pixels * source.bands);
  if (pixels === 0) return { box, bands: source.bands, data };
  const bands = Array.from({ length: source.bands }, (_, band) => data.subarray(band * pixels, (band + 1) * pixels));
  const mask = await readBands(source, { ...box, z: frame * source.depth + box.z }, bands, scan);
  return { box, bands: source.bands, data, ...(mask && { mask }) };
}
