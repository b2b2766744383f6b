import { type Box, intersect, pixelCount, wholeBox } from '../../core/raster/box.js';
import { allocate, type Samples } from '../../core/raster/samples.js';
import type { Window } from '../../core/raster/window.js';
import type { Canvas } from './canvas.js';
import { checkExact, foldMask } from './mask.js';
import { applyMask } from './masks.js';
import { readMemory } from './memory.js';
import type { Reader } from './mosaic/paint.js';
import { paintPicture } from './picture.js';
import { paintRaw } from './raw.js';
import type { Source } from './source.js';
import type { SlicesStorage } from './storage.js';
import { withLocalFile } from './store/local.js';
import type { TiffScan } from './tiff/paint.js';

async function readSlices(
  source: Source,
  storage: SlicesStorage,
  box: Box,
  bands: Samples[],
): Promise<Uint8Array | undefined> {
  const { openSlice } = await import('./slices.js');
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

function mosaicReader(scan?: TiffScan): Reader {
  return {
    open: async (path) => (await import('./open-file.js')).openFile(path, {}),
    paint: (file, canvas) => paint(file, canvas, scan),
    maskOf: async (file, box) => (file.maskable ? (await readPlanes(file, box)).mask : undefined),
  };
}

/** Fills the canvas with stored channels. The readers of all but the commonest formats load on first use. */
async function paint(source: Source, canvas: Canvas, scan?: TiffScan): Promise<void> {
  const { storage } = source;
  switch (storage.kind) {
    case 'picture':
      return paintPicture(source, storage, canvas);
    case 'tiff':
      return (await import('./tiff/paint.js')).paintTiff(source, storage, canvas, scan);
    case 'jpeg2000':
      return (await import('./jpeg2000/paint.js')).paintJpeg2000(source, storage, canvas);
    case 'zarr':
      return (await import('./zarr/paint.js')).paintZarr(source, storage, canvas);
    case 'mosaic': {
      const reader = mosaicReader(storage.wholeGrains ? undefined : scan);
      return (await import('./mosaic/paint.js')).paintMosaic(source, storage, canvas, reader);
    }
    case 'raw':
      return withLocalFile(storage.file, (file) => {
        paintRaw(file, storage, canvas);
        if (storage.mask && canvas.mask)
          paintRaw(file, storage.mask, { box: canvas.box, layers: [{ channel: 0, data: canvas.mask }] });
      });
  }
}

/** Adds the masks that are images of their own to a mask over the box, if there is one. */
async function addMasks({ masks = [] }: Source, box: Box, own?: Uint8Array): Promise<Uint8Array | undefined> {
  if (masks.length === 0) return own;
  const valid = own ?? new Uint8Array(pixelCount(box)).fill(1);
  for (const mask of masks) await applyMask(mask, box, valid, readPlanes);
  return valid.includes(0) ? valid : undefined;
}

/** Fills `bands` and gives the mask, if any pixel is masked. The box's z counts planes, through all frames. */
async function readBands(source: Source, box: Box, bands: Samples[], scan?: TiffScan): Promise<Uint8Array | undefined> {
  const { storage, channels, alphas, nodata } = source;
  if (storage.kind === 'slices') return addMasks(source, box, await readSlices(source, storage, box, bands));
  const layers = bands.map((data, band) => ({ channel: channels[band], data }));
  for (const channel of new Set([...alphas, ...(nodata?.in === 'together' ? nodata.channels : [])]))
    if (!channels.includes(channel)) layers.push({ channel, data: allocate(source.type, pixelCount(box)) });
  const canvas: Canvas = { box, layers, mask: source.hasMask ? new Uint8Array(pixelCount(box)).fill(1) : undefined };
  await paint(source, canvas, scan);
  const own = await addMasks(source, box, canvas.mask);
  const mask = source.maskable
    ? foldMask(source, new Map(layers.map(({ channel, data }) => [channel, data])), own)
    : undefined;
  if (source.longIntegers) checkExact(source.path, bands, mask);
  return mask;
}

async function readPlanes(source: Source, box: Box, scan?: TiffScan): Promise<{ data: Samples; mask?: Uint8Array }> {
  const pixels = pixelCount(box);
  const data = allocate(source.type, pixels * source.bands);
  const bands = Array.from({ length: source.bands }, (_, band) => data.subarray(band * pixels, (band + 1) * pixels));
  const mask = pixels > 0 ? await readBands(source, box, bands, scan) : undefined;
  return { data, ...(mask && { mask }) };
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
  return { box, bands: source.bands, ...(await readPlanes(source, { ...box, z: frame * source.depth + box.z }, scan)) };
}
