import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { hash } from '../../../src/core/random.js';
import { gridBoxes, pixelCount } from '../../../src/core/raster/box.js';
import { DIRECTIONS, defaultConnectivity } from '../../../src/core/raster/grid.js';
import { allocate } from '../../../src/core/raster/samples.js';
import { createPreview, previewCells, previewMask } from '../../../src/pipeline/preview/preview.js';
import { temporaryFolder } from '../../support/cli.js';
import { inlineContext } from '../../support/results.js';

const [RIGHT, DOWN] = [0, 1];

async function draw(
  { depth = 1, type = 'u16', isMasked, ...sides },
  levelAt,
  block = { width: 1024, height: 512, depth: 4 },
) {
  const image = { ...sides, depth };
  const connectivity = defaultConnectivity(image);
  const bands = DIRECTIONS[connectivity].length;
  const preview = createPreview(image);
  for (const box of [...gridBoxes(image, block)].reverse()) {
    const data = allocate(type, bands * pixelCount(box));
    for (let direction = 0, at = 0; direction < bands; direction++)
      for (let z = box.z; z < box.z + box.depth; z++)
        for (let y = box.y; y < box.y + box.height; y++)
          for (let x = box.x; x < box.x + box.width; x++) data[at++] = levelAt(direction, x, y, z);
    const part = previewCells(image, connectivity, { box, bands, data });
    if (part) preview.add(part);
    if (!isMasked) continue;
    const valid = new Uint8Array(pixelCount(box)).map((_, at) => {
      const row = Math.floor(at / box.width);
      return !isMasked(box.x + (at % box.width), box.y + (row % box.height), box.z + Math.floor(row / box.height));
    });
    const masked = previewMask(image, { box, bands: 1, data: valid });
    if (masked) preview.addMask(masked);
  }
  const path = join(temporaryFolder(), 'preview.png');
  await preview.write(path, inlineContext());
  const { data, info } = await sharp(path).greyscale().raw().toBuffer({ resolveWithObject: true });
  return { size: [info.width, info.height], light: (x, y) => data[y * info.width + x], bytes: readFileSync(path) };
}

it.each([
  [1, 1, [256, 256]],
  [7, 7, [252, 252]],
  [129, 3, [129, 3]],
  [2048, 5, [2048, 5]],
  [2049, 5, [1025, 3]],
  [3, 9000, [1, 1125]],
])('of a constant %d × %d image is dark and %j', async (width, height, expected) => {
  const { size, light } = await draw({ width, height }, () => 0);
  expect(size).toEqual(expected);
  expect(light(0, 0)).toBeLessThan(20);
});

it.each(['u8', 'u16', 'u32', 'f32', 'f64'])(
  'keeps a contour one edge wide, among %s noise, at a sixteenth of the size',
  async (type) => {
    const unit = { u8: 1, u16: 250, u32: 2 ** 24, f32: 1e-9, f64: 1e12 }[type];
    const levelAt = (direction, x, y) =>
      unit * (direction === RIGHT && x === 12_345 ? 200 : Math.floor(hash(x + 20_000 * y) * 20));
    const { light } = await draw({ width: 20_000, height: 32, type }, levelAt);
    expect(light(771, 1)).toBeGreaterThan(200);
    expect(Math.max(light(770, 1), light(772, 1))).toBeLessThan(100);
  },
);

it('shows weak contours too, where there is little else, in equal steps for equal ratios', async () => {
  const levels = { 50: 1, 100: 16, 150: 256, 200: 4096 };
  const { light, bytes } = await draw(
    { width: 300, height: 300 },
    (direction, x) => (direction === RIGHT && levels[x]) || 0,
  );
  const lights = [0, 50, 100, 150, 200].map((x) => light(x, 7));
  expect(lights).toEqual([...new Set(lights)].sort((a, b) => a - b));
  expect(lights[1] - lights[0]).toBeGreaterThan(30);
  const palette = bytes.subarray(bytes.indexOf('PLTE') + 4);
  const rgb = await sharp(bytes).raw().toBuffer();
  const tones = [50, 100, 150, 200].map((x) => palette.indexOf(rgb.subarray(3 * x, 3 * x + 3)) / 3);
  for (const step of [1, 2])
    expect(Math.abs(tones[step + 1] - 2 * tones[step] + tones[step - 1])).toBeLessThanOrEqual(1);
});

it('draws the edges of a tiny image as lines between its pixels', async () => {
  const { light } = await draw({ width: 2, height: 2 }, (direction, x, y) =>
    Number(direction === DOWN && x === 1 && y === 0),
  );
  expect([light(200, 127), light(127, 127), light(200, 126), light(60, 127)].map((value) => value > 200)).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

it('shows the middle slice of a volume, without the edges between slices', async () => {
  const { light } = await draw({ width: 200, height: 9, depth: 11 }, (direction, x, _, z) =>
    direction > DOWN || x === 10 * z ? 9 : 0,
  );
  expect([40, 50, 60].map((x) => light(x, 4) > 200)).toEqual([false, true, false]);
});

it.each([
  [4300, 300],
  [600_000, 2],
])('of %d × %d does not depend on the blocks', async (width, height) => {
  const levelAt = (direction, x, y) => hash(direction + 2 * (x + width * y)) ** 4;
  const [a, b] = await Promise.all(
    [256, 768].map((side) => draw({ width, height, type: 'f32' }, levelAt, { width: side, height: side, depth: 1 })),
  );
  expect(a.bytes.equals(b.bytes)).toBe(true);
  expect(a.size[0]).toBeLessThanOrEqual(2048);
});

it.each([
  [6, 4, 1],
  [1500, 600, 1],
  [600_000, 2, 1],
  [200, 10, 11],
])('tells masked from flat pixels in %d × %d × %d', async (width, height, depth) => {
  const isMasked = (x, _, z) => x >= width / 2 === (z === Math.floor(depth / 2));
  const { size, light } = await draw({ width, height, depth, isMasked }, () => 0);
  const columns = Array.from({ length: size[0] }, (_, x) => x);
  for (const y of [0, size[1] - 1])
    expect(columns.map((x) => light(x, y) > 80)).toEqual(columns.map((x) => x >= size[0] / 2));
});

it('of a georeferenced image covers the same ground with its larger pixels', async () => {
  const georeference = { pixelScale: [10, 10, 0], tiepoints: [0, 0, 0, 500, 900, 0] };
  const path = join(temporaryFolder(), 'preview.png');
  await createPreview({ width: 5000, height: 8, depth: 1, georeference }).write(path, inlineContext());
  const transform = /<GeoTransform>([^<]*)</.exec(readFileSync(`${path}.aux.xml`, 'utf8'))[1];
  expect(transform.split(',').map((term) => Number(term) + 0)).toEqual([500, 40, 0, 900, 0, -40]);
});
