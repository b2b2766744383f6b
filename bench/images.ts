// The images that the engine is timed on: seeded ones, or the user's files.
import { basename } from 'node:path';
import { type Box, pixelCount, wholeBox } from '../src/core/raster/box.js';
import { generate, type ImageKind, type ImageSpec } from '../src/core/raster/generate.js';
import { allocate, sampleTypeOf } from '../src/core/raster/samples.js';
import type { Window } from '../src/core/raster/window.js';
import { openSource } from '../src/io/read/open.js';
import { readWindow } from '../src/io/read/window.js';

export interface BenchImage {
  name: string;
  load(): Promise<Window>;
}

/** As in `textured:4500x3000:u8:3`: kind, size, and optionally type and bands. */
const SEEDED = /^([a-z]+):(\d+)x(\d+)(?:x(\d+))?(?::(\w+))?(?::(\d+))?$/;

export const DEFAULT_IMAGES = [
  'textured:4500x3000:u8',
  'textured:4500x3000:u8:3',
  'textured:3900x3900:u16',
  'textured:3000x3000:f32',
  'textured:256x256x256:u16',
  ...['smooth', 'noise', 'constant', 'ramp', 'checkerboard', 'spiral'].map((kind) => `${kind}:4500x3000:u8`),
];

/** Repeats a plane `times` × `times`, flipping every other copy so that no seam is an edge. */
function mirrored(image: Window, times: number): Window {
  const { width, height } = image.box;
  const box: Box = { ...image.box, width: width * times, height: height * times };
  const fold = (at: number, side: number): number => (Math.floor(at / side) % 2 ? side - 1 - (at % side) : at % side);
  const data = allocate(sampleTypeOf(image.data), image.bands * pixelCount(box));
  for (let plane = 0, index = 0; index < data.length; plane++)
    for (let y = 0; y < box.height; y++) {
      const row = (plane * height + fold(y, height)) * width;
      for (let x = 0; x < box.width; x++) data[index++] = image.data[row + fold(x, width)];
    }
  return { box, bands: image.bands, data };
}

export function benchImage(name: string, { bands, mirror }: { bands?: number[]; mirror?: number }): BenchImage {
  const seeded = SEEDED.exec(name);
  if (seeded) {
    const [, kind, width, height, depth = 1, type = 'u8', count = 1] = seeded;
    const shape = { width: Number(width), height: Number(height), depth: Number(depth) };
    const spec = { ...shape, type, bands: Number(count) } as ImageSpec;
    return {
      name,
      load: async () => ({ box: wholeBox(shape), bands: Number(count), data: generate(kind as ImageKind, spec) }),
    };
  }
  return {
    name: basename(name),
    async load() {
      const source = await openSource(name, { bands });
      const image = await readWindow(source, 0, wholeBox(source));
      return mirror ? mirrored(image, mirror) : image;
    },
  };
}
