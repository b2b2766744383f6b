import { join } from 'node:path';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { generate } from '../../../src/core/raster/generate.js';
import { writeRaster } from '../../../src/io/write/whole.js';
import { temporaryFolder } from '../../support/cli.js';
import { inlineContext } from '../../support/results.js';

it.each([
  ['noise', 3, 301, 70],
  ['noise', 4, 16, 33],
  ['textured', 4, 333, 100],
  ['smooth', 3, 1, 1],
  ['smooth', 3, 3000, 40],
])('libpng reads back a %s picture of %d bands, %d by %d', async (kind, bands, width, height) => {
  const layout = { width, height, depth: 1, frames: 1, bands, type: 'u8' };
  const planes = generate(kind, layout);
  const path = join(temporaryFolder(), 'picture.png');
  await writeRaster(path, layout, () => planes, { format: 'png', compression: 'deflate' }, inlineContext());
  const pixels = planes.map((_, at) => planes[(at % bands) * width * height + Math.floor(at / bands)]);
  expect((await sharp(path).raw().toBuffer()).equals(pixels)).toBe(true);
});
