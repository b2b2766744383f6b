import { pixelCount, type Shape, wholeBox } from '../../core/raster/box.js';
import { type Connectivity, DIRECTIONS } from '../../core/raster/grid.js';
import type { Placement } from '../../core/raster/placement.js';
import { allocate, sampleTypeOf } from '../../core/raster/samples.js';
import { copySamples, maskWindow, type Window } from '../../core/raster/window.js';
import { writeGrain } from '../../io/write/layout.js';
import type { WorkContext } from '../../runtime/context.js';
import { handOver } from '../../runtime/transfer.js';
import { type Cells, enlargedCells, reducedCells } from './cells.js';
import { writePreview } from './tones.js';

/** Cells from column `x` and row `y` of the preview on. A pixel of the preview is `stride` × `stride` of them. */
export interface PreviewPart extends Cells {
  x: number;
  y: number;
  stride: number;
}

export interface Preview {
  add(part: PreviewPart): void;
  addMask(part: Window<Uint8Array>): void;
  /** Once, after the last part. */
  write(path: string, context: WorkContext): Promise<void>;
}

const LONGEST_SIDE = 2048;
/** An image of at most half this size is enlarged, so that its contours are lines between its pixels. */
const ENLARGED_SIDE = 256;

/** Preview pixels for each pixel of the image, along a side. A reduction is by a power of two. */
function scaleOf({ width, height }: Shape): number {
  const side = Math.max(width, height);
  let scale = Math.max(1, Math.floor(ENLARGED_SIDE / side));
  while (side * scale > LONGEST_SIDE) scale /= 2;
  return scale;
}

/** The first `bands` directions of one slice. */
function sliceOf(w2: Window, z: number, bands: number): Window {
  if (w2.box.depth === 1) return { ...w2, bands };
  const box = { ...w2.box, z, depth: 1 };
  const slice = { box, bands, data: allocate(sampleTypeOf(w2.data), bands * pixelCount(box)) };
  copySamples({ ...w2, bands }, slice);
  return slice;
}

/** What a window of W², aligned to `writeGrain`, adds to the preview. A volume shows its middle slice. */
export function previewCells(image: Shape, connectivity: Connectivity, w2: Window): PreviewPart | undefined {
  const { x, y, z, depth } = w2.box;
  const middle = Math.floor(image.depth / 2);
  if (middle < z || middle >= z + depth) return undefined;
  const slice = sliceOf(w2, middle, DIRECTIONS[connectivity].filter(({ dz }) => dz === 0).length);
  const scale = scaleOf(image);
  // No cell spans two windows, so the picture does not depend on how the image was split.
  const side = Math.min(1 / scale, writeGrain(image).width);
  const cells = scale > 1 ? enlargedCells(slice, scale) : reducedCells(slice, side);
  handOver(cells.keys);
  return { ...cells, x: x * scale, y: y * scale, stride: Math.max(1, 1 / scale / writeGrain(image).width) };
}

/** A window's mask on the preview's grid, with 1 for masked. Each preview pixel follows the first pixel under it. */
export function previewMask(image: Shape, { box, data }: Window<Uint8Array>): Window<Uint8Array> | undefined {
  const z = Math.floor(image.depth / 2) - box.z;
  if (z < 0 || z >= box.depth) return undefined;
  const scale = scaleOf(image);
  const [x, y, right, bottom] = [box.x, box.y, box.x + box.width, box.y + box.height].map((at) =>
    Math.ceil(at * scale),
  );
  const part = { x, y, z: 0, width: right - x, height: bottom - y, depth: 1 };
  const masked = new Uint8Array(pixelCount(part));
  for (let row = y, at = 0; row < bottom; row++) {
    const start = (z * box.height + Math.floor(row / scale) - box.y) * box.width - box.x;
    for (let column = x; column < right; column++)
      masked[at++] = Number(data[start + Math.floor(column / scale)] === 0);
  }
  return maskWindow(part, handOver(masked));
}

function shapeOf(image: Shape): Shape {
  const [width, height] = [image.width, image.height].map((side) => Math.ceil(side * scaleOf(image)));
  return { width, height, depth: 1 };
}

/** For each cell: its key, its mask, its tone, and its part of the PNG. */
export function previewBytes(image: Shape): number {
  return 6 * pixelCount(shapeOf(image));
}

/** Gathers the parts of a picture of W² on a logarithmic scale. */
export function createPreview(image: Shape & Pick<Placement, 'georeference'>): Preview {
  const shape = shapeOf(image);
  const { width, height } = shape;
  const keys = new Uint16Array(width * height);
  let masked: Uint8Array | undefined;
  return {
    add(part) {
      const { x, y, stride } = part;
      for (let row = 0; row < part.height; row++) {
        const cells = part.keys.subarray(row * part.width, (row + 1) * part.width);
        const start = Math.floor(y + row / stride) * width;
        if (stride === 1) keys.set(cells, start + x);
        else
          for (const [column, key] of cells.entries()) {
            const at = start + Math.floor(x + column / stride);
            keys[at] = Math.max(keys[at], key);
          }
      }
    },
    addMask(part) {
      masked ??= new Uint8Array(keys.length);
      copySamples(part, maskWindow(wholeBox(shape), masked));
    },
    async write(path, { runner }) {
      await runner.run(writePreview, {
        path,
        cells: { ...shape, keys: handOver(keys) },
        masked: masked && handOver(masked),
      });
      if (!image.georeference) return;
      const { writePngPlacement } = await import('../../io/write/sidecars.js');
      await writePngPlacement(path, image.georeference, { scale: 1 / scaleOf(image) });
    },
  };
}
