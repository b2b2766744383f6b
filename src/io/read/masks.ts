// Masks that are images of their own: an .msk beside the file, or the one that the caller names.
import { type Box, pixelCount, type Shape } from '../../core/raster/box.js';
import { bytesPerSample } from '../../core/raster/samples.js';
import { refuse } from './refusals.js';
import type { Contents, Source } from './source.js';

type Maskable = Pick<Contents, 'path' | 'frames' | 'grain' | 'decodeBytes' | 'masks'> & Shape;

/** A mask is read this many pixels at a time, or a grain if that is more. */
const BATCH_PIXELS = 2 ** 20;

function describe({ width, height, depth, frames }: Maskable): string {
  return `${width} × ${height}${depth * frames > 1 ? ` × ${depth * frames}` : ''}`;
}

function rowsAtOnce({ grain }: Source, width: number): number {
  return Math.ceil(BATCH_PIXELS / (width * grain.height)) * grain.height;
}

function maskBytes(mask: Source): number {
  const pixels = Math.min(mask.height, rowsAtOnce(mask, mask.width)) * mask.width;
  return mask.decodeBytes + pixels * ((mask.bands + mask.alphas.length) * bytesPerSample(mask.type) + 1);
}

/** The mask may have one plane for all, one for each slice, or one for each slice of each frame. */
export function withMask<Image extends Maskable>(image: Image, mask: Source): Image {
  const { width, height, depth, frames, grain } = image;
  if (mask.width !== width || mask.height !== height || ![1, depth, depth * frames].includes(mask.depth * mask.frames))
    refuse(
      mask.path,
      `it is ${describe(mask)}, so it cannot mask ${image.path}, which is ${describe(image)}; resample it to that grid`,
    );
  return {
    ...image,
    masks: [...(image.masks ?? []), mask],
    grain: {
      ...grain,
      width: Math.max(grain.width, mask.grain.width),
      height: Math.max(grain.height, mask.grain.height),
    },
    decodeBytes: Math.max(image.decodeBytes, maskBytes(mask)),
  };
}

type ReadPlanes = (source: Source, box: Box) => Promise<{ data: ArrayLike<number>; mask?: Uint8Array }>;

/** Clears `valid`, which is dense over the box, where the mask is 0 in all its bands or is itself masked. */
export async function applyMask(mask: Source, box: Box, valid: Uint8Array, read: ReadPlanes): Promise<void> {
  const rows = rowsAtOnce(mask, box.width);
  for (let z = 0; z < box.depth; z++)
    for (let y = box.y; y < box.y + box.height; ) {
      const height = Math.min(box.y + box.height, y - (y % rows) + rows) - y;
      const part = { ...box, y, height, z: (box.z + z) % (mask.depth * mask.frames), depth: 1 };
      const { data, mask: own } = await read(mask, part);
      const [pixels, start] = [pixelCount(part), (z * box.height + y - box.y) * box.width];
      for (let pixel = 0; pixel < pixels; pixel++) {
        let at = pixel;
        while (at < data.length && data[at] === 0) at += pixels;
        if (at >= data.length || own?.[pixel] === 0) valid[start + pixel] = 0;
      }
      y += height;
    }
}
