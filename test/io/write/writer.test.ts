import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { gridBoxes } from '../../../src/core/raster/box.js';
import { generate } from '../../../src/core/raster/generate.js';
import { allocateShared } from '../../../src/core/raster/samples.js';
import { encodeWindow } from '../../../src/io/write/encode.js';
import { writeGrain } from '../../../src/io/write/layout.js';
import { writeRaster } from '../../../src/io/write/whole.js';
import { createWriter } from '../../../src/io/write/writer.js';
import { createPool } from '../../../src/runtime/pool.js';
import { temporaryFolder } from '../../support/cli.js';
import { inlineContext, writeLabels } from '../../support/results.js';

const PLANE = { width: 600, height: 530, depth: 1, frames: 1, bands: 2, type: 'u16' };
const STACK = { width: 270, height: 140, depth: 3, frames: 2, bands: 3, type: 'u8' };
const GEO = { pixelScale: [1, 1, 0], tiepoints: [0, 0, 0, 5, 5, 0] };
const TIFF = { format: 'tiff', compression: 'deflate' };

const samples = (layout, frame, box) => generate('noise', { ...layout, seed: frame }, box);
const encode = ({ target }, layout, frame, box) =>
  encodeWindow(target, frame, { box, bands: layout.bands, data: samples(layout, frame, box) });

async function writeWhole(layout, options, context = inlineContext(), frameData = (frame) => samples(layout, frame)) {
  const path = join(temporaryFolder(), 'whole');
  await writeRaster(path, layout, frameData, options, context);
  return readFileSync(path);
}

describe.each([
  ['a TIFF plane', PLANE, TIFF],
  ['a TIFF stack', STACK, TIFF],
  ['an uncompressed TIFF', STACK, { format: 'tiff', compression: 'none' }],
  ['a cloud-optimised plane', { ...PLANE, width: 1100, georeference: GEO }, TIFF],
  ['a cloud-optimised stack', { ...STACK, georeference: GEO }, TIFF],
  ['an .npy', STACK, { format: 'npy', compression: 'none' }],
  [
    'an .npy of several strips in a row of tiles',
    { ...PLANE, width: 1030, height: 260, type: 'f64' },
    { format: 'npy' },
  ],
  ['a PNG', { ...PLANE, bands: 1 }, { format: 'png', compression: 'deflate' }],
  ['an RGBA PNG', { ...PLANE, bands: 4, type: 'u8' }, { format: 'png', compression: 'deflate' }],
])('%s', (_, layout, options) => {
  it.each([0, 100_000, 2 ** 30])('has the same bytes from shuffled windows, holding %d bytes', async (memory) => {
    const grain = writeGrain(layout);
    const cell = {
      width: options.format === 'png' ? layout.width : grain.width * (memory ? 2 : 1),
      height: grain.height,
      depth: 2,
    };
    const random = seededRandom(memory + 4);
    const windows = Array.from({ length: layout.frames }, (_, frame) =>
      [...gridBoxes(layout, cell)].map((box) => ({ frame, box, order: random() })),
    );
    const path = join(temporaryFolder(), 'parts');
    const context = inlineContext({ memory });
    const writer = await createWriter(path, layout, options, context);
    for (const { frame, box } of windows.flat().sort((a, b) => a.order - b.order))
      await writer.add(encode(writer, layout, frame, box));
    await writer.finish();
    expect(readFileSync(path).equals(await writeWhole(layout, options))).toBe(true);
    expect(existsSync(context.scratch) ? readdirSync(context.scratch) : []).toEqual([]);
  });

  it('fails at the end if a part is missing, and leaves the older file', async () => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, 'map'), 'older');
    const writer = await createWriter(join(folder, 'map'), layout, options, inlineContext());
    await writer.add(encode(writer, layout, 0, { x: 0, y: 0, z: 0, ...writeGrain(layout), width: layout.width }));
    await expect(writer.finish()).rejects.toThrow(/never added/);
    expect(readdirSync(folder)).toEqual(['map']);
    expect(readFileSync(join(folder, 'map'), 'utf8')).toBe('older');
  });
});

it('spills what it may not hold, and removes that on abort', async () => {
  const [folder, context] = [temporaryFolder(), inlineContext({ memory: 1000 })];
  const writer = await createWriter(join(folder, 'map'), PLANE, TIFF, context);
  await writer.add(encode(writer, PLANE, 0, { x: 256, y: 0, z: 0, ...writeGrain(PLANE) }));
  expect(readdirSync(context.scratch)).toHaveLength(1);
  await writer.abort();
  expect([...readdirSync(context.scratch), ...readdirSync(folder)]).toEqual([]);
});

it('refuses a window that is off the grain or of another type', async () => {
  const writer = await createWriter(join(temporaryFolder(), 'map'), PLANE, TIFF, inlineContext());
  const box = { x: 0, y: 0, z: 0, ...writeGrain(PLANE) };
  expect(() => encode(writer, PLANE, 0, { ...box, x: 16 })).toThrow(/whole tiles/);
  expect(() => encode(writer, PLANE, 0, { ...box, height: 100 })).toThrow(/whole tiles/);
  expect(() => encode(writer, { ...PLANE, type: 'u8' }, 0, box)).toThrow(/u16/);
  await writer.abort();
});

it('names the file that it cannot write', async () => {
  const path = join(temporaryFolder(), 'nowhere', 'map.tif');
  await expect(createWriter(path, PLANE, TIFF, inlineContext())).rejects.toThrow(`cannot write ${path}: no such file`);
});

it('writes the same in worker threads, from shared memory or not, and leaves the samples to the caller', async () => {
  const layout = { ...PLANE, height: 2100 };
  const data = samples(layout, 0);
  const shared = allocateShared(layout.type, data.length);
  shared.set(data);
  const expected = await writeWhole(layout, TIFF);
  const runner = createPool(2);
  try {
    for (const array of [data, shared]) {
      expect((await writeWhole(layout, TIFF, inlineContext({ runner }), () => array)).equals(expected)).toBe(true);
      expect(array).toHaveLength(2 * 600 * 2100);
    }
  } finally {
    await runner.close();
  }
});

it('refuses labels that the format cannot hold, and leaves nothing', async () => {
  const folder = temporaryFolder();
  const write = (name, shape) =>
    writeLabels(
      join(folder, name),
      { width: 2, height: 1, depth: 1, frames: 1, ...shape },
      () => Uint32Array.of(1, 65_536),
      inlineContext(),
    );
  await expect(write('labels.png')).rejects.toThrow(/up to 65535/);
  await expect(write('labels.png', { frames: 2 })).rejects.toThrow(/one plane/);
  await expect(write('labels.jpg')).rejects.toMatchObject({ name: 'UsageError' });
  expect(readdirSync(folder)).toEqual([]);
});

it('replaces an older Zarr whole, and no other folder', async () => {
  const path = join(temporaryFolder(), 'map.zarr');
  const write = (layout) =>
    writeRaster(path, layout, () => samples(layout, 0), { format: 'zarr', compression: 'deflate' }, inlineContext());
  mkdirSync(path);
  writeFileSync(join(path, 'notes.txt'), 'mine');
  await expect(write(PLANE)).rejects.toThrow(/is not a Zarr/);
  rmSync(join(path, 'notes.txt'));
  await write(PLANE);
  await write({ ...PLANE, width: 9, height: 9 });
  expect([readdirSync(dirname(path)), readdirSync(path)]).toEqual([['map.zarr'], ['.zattrs', '.zgroup', '0']]);
});

it('gives georeferenced labels a style with a colour for each, unless the user has one of that name', async () => {
  const folder = temporaryFolder();
  const image = { width: 300, height: 1, depth: 1, frames: 1, georeference: GEO };
  const write = (count) =>
    writeLabels(join(folder, 'labels.tif'), image, () => new Uint32Array(300).fill(count, 1, 2), inlineContext());
  const style = () => readFileSync(join(folder, 'labels.qml'), 'utf8');
  for (const count of [7, 300]) {
    await write(count);
    expect(new Set(style().match(/#\w{6}/g)).size).toBe(count);
  }
  writeFileSync(join(folder, 'labels.qml'), 'mine');
  await write(7);
  expect(style()).toBe('mine');
});

it('removes its own sidecar when a PNG with no place replaces one that had a place', async () => {
  const folder = temporaryFolder();
  const write = (georeference) =>
    writeLabels(
      join(folder, 'a.png'),
      { width: 1, height: 1, depth: 1, frames: 1, georeference },
      () => Uint32Array.of(1),
      inlineContext(),
    );
  await write(GEO);
  expect(readdirSync(folder)).toContain('a.png.aux.xml');
  await write(undefined);
  expect(readdirSync(folder)).not.toContain('a.png.aux.xml');
});
