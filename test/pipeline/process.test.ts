import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { constrainedConnectivity } from '../../src/api/index.js';
import { georeferenceFrom } from '../../src/core/geo/georeference.js';
import { wholeBox } from '../../src/core/raster/box.js';
import { generate } from '../../src/core/raster/generate.js';
import { simdGradients } from '../../src/engine/gradient.js';
import { openSource } from '../../src/io/read/open.js';
import { writeRaster } from '../../src/io/write/whole.js';
import { planImage } from '../../src/pipeline/plan.js';
import { processImage } from '../../src/pipeline/process.js';
import { createPool } from '../../src/runtime/pool.js';
import { loadArray, saveArray } from '../support/arrays.js';
import { temporaryFolder } from '../support/cli.js';
import { inlineContext } from '../support/results.js';

const root = temporaryFolder();
const runner = createPool(2);
afterAll(() => runner.close());

const OPTIONS = {
  emit: ['w1', 'w2', 'gradient', 'range', 'preview'],
  format: 'tiff',
  compression: 'deflate',
  metric: 'linf',
  cuts: [],
};
let runs = 0;

async function make(path, chosen = {}, { streamed = false, threads = 2, tile, ...context } = {}) {
  const options = { ...OPTIONS, ...chosen };
  const source = await openSource(path, options);
  const plan = await planImage(source, options, threads, tile);
  const memory = plan[streamed ? 'least' : 'inMemory'];
  const folder = join(root, `result-${runs++}`);
  mkdirSync(folder);
  const scratch = `${folder}-scratch`;
  const meta = await processImage(plan, folder, {
    runner: { ...runner, threads },
    memory,
    overhead: 0,
    scratch,
    ...context,
  });
  return { folder, meta, scratch };
}

function expectSameFiles(a, b) {
  expect(b.meta.files).toEqual(a.meta.files);
  for (const file of Object.keys(a.meta.files))
    expect(readFileSync(join(a.folder, file)).equals(readFileSync(join(b.folder, file))), file).toBe(true);
}

const sameValues = (a, b) => Buffer.from(a.buffer).equals(Buffer.from(b.buffer));

function saveFloats(name, shape) {
  const data = generate('textured', { ...shape, type: 'f32' }).map((value) => (value > 620 ? Number.NaN : value));
  saveArray(
    join(root, name),
    data,
    [shape.depth, shape.height, shape.width].filter((side) => side > 1),
  );
  return data;
}

describe('a result', () => {
  it.each([
    [{ width: 1300, height: 1030, depth: 1 }, 8],
    [{ width: 270, height: 140, depth: 30 }, 6],
  ])('holds what the library computes, streamed or not: %o', async (shape, connectivity) => {
    const data = saveFloats('floats.npy', shape);
    const options = { format: 'npy', connectivity, stack: connectivity === 6 ? 'volume' : 'auto' };
    const held = await make(join(root, 'floats.npy'), options);
    const streamed = await make(join(root, 'floats.npy'), options, { streamed: true });
    expect([held, streamed].map(({ meta }) => meta.execution.streamed)).toEqual([false, true]);
    expectSameFiles(held, streamed);

    const { w1, w2 } = await constrainedConnectivity({ ...shape, data }, { connectivity });
    const pixels = { box: wholeBox(shape), bands: 1, data };
    const expected = {
      w1: w1.data,
      w2: w2.data,
      ...simdGradients({ pixels, connectivity, metric: 'linf', range: true }),
      mask: Uint8Array.from(data, Number.isFinite),
    };
    for (const [name, values] of Object.entries(expected)) {
      const stored = loadArray(join(held.folder, `${name}.npy`));
      expect(stored.shape).toEqual(held.meta.maps[name].shape);
      expect(sameValues(stored.data, values), name).toBe(true);
    }
  });

  it.each([
    ['a PNG', 'png', {}],
    ['a TIFF in strips', 'tiff', { compression: 'lzw' }],
    ['a tiled TIFF', 'tiff', { compression: 'deflate', tile: true, tileWidth: 64, tileHeight: 64 }],
  ])('of %s is the same bytes whatever the tile, threads and memory', async (name, format, encoding) => {
    const size = { width: 1500, height: 800 };
    const path = join(root, `${name}.${format}`);
    await sharp(generate('textured', size), { raw: { ...size, channels: 1 } })
      .toColourspace('b-w')
      .toFormat(format, encoding)
      .toFile(path);
    const first = await make(path, { nodata: 128 });
    expect(Object.keys(first.meta.maps)).toContain('mask');
    for (const context of [{ streamed: true }, { threads: 1, tile: 24, memory: 2 ** 31 }, { threads: 7 }])
      expectSameFiles(first, await make(path, { nodata: 128 }, context));
  });

  it('has a mask only when a pixel is masked, and only the maps asked for', async () => {
    saveArray(join(root, 'whole.npy'), Float32Array.of(1, 2, 3, 4), [2, 2]);
    const { folder } = await make(join(root, 'whole.npy'), { emit: ['w2'] });
    expect(readdirSync(folder).sort()).toEqual(['meta.json', 'w2.tif']);
  });

  it('treats each frame as an image of its own', async () => {
    const shape = { width: 400, height: 300, depth: 12 };
    const data = saveFloats('frames.npy', shape);
    const { folder, meta } = await make(join(root, 'frames.npy'), { format: 'npy', stack: 'planes' });
    expect(meta.maps.w2.shape).toEqual([12, 2, 300, 400]);
    const stored = loadArray(join(folder, 'w2.npy')).data;
    for (const frame of [0, 5, 11]) {
      const { w2 } = await constrainedConnectivity({
        ...shape,
        depth: 1,
        data: data.subarray(frame * 120_000, (frame + 1) * 120_000),
      });
      expect(sameValues(stored.slice(frame * 240_000, (frame + 1) * 240_000), w2.data)).toBe(true);
    }
  });

  it("is built from a stage's weights, and records which blocks it declined", async () => {
    saveArray(join(root, 'staged.npy'), generate('noise', { width: 600, height: 600 }), [600, 600]);
    const device = { name: 'all zeros', api: 'test', software: true };
    const zeros = async (request) => ({ gradient: simdGradients(request).gradient.fill(0) });
    const options = { emit: ['w1'], format: 'npy' };
    const fed = await make(join(root, 'staged.npy'), options, { stage: { device, compute: zeros } });
    expect(loadArray(join(fed.folder, 'w1.npy')).data.some(Boolean)).toBe(false);
    expect(fed.meta.execution).toMatchObject({ backend: 'gpu', device });

    const declined = await make(join(root, 'staged.npy'), options, {
      stage: { device, compute: async () => ({ declined: 'no' }) },
    });
    expect(declined.meta.execution).toMatchObject({ backend: 'cpu', declined: ['no'] });
    expectSameFiles(await make(join(root, 'staged.npy'), options), declined);
  });

  it.each([false, true])('shows its masked pixels in the preview (streamed: %s)', async (streamed) => {
    const side = 1500;
    const pixels = new Uint8Array(side * side).map((_, at) => Number(at % side > Math.floor(at / side)));
    saveArray(join(root, 'triangle.npy'), pixels, [side, side]);
    const { folder } = await make(join(root, 'triangle.npy'), { emit: ['preview'], nodata: 0 }, { streamed });
    const light = await sharp(join(folder, 'preview.png')).greyscale().raw().toBuffer();
    expect(pixels.findIndex((valid, at) => light[at] < 80 !== Boolean(valid))).toBe(-1);
  });

  it('is refused before any work when memory is short, with the figure that it needs', async () => {
    saveArray(join(root, 'short.npy'), generate('noise', { width: 600, height: 600 }), [600, 600]);
    await expect(make(join(root, 'short.npy'), {}, { memory: 1000, overhead: 5 * 2 ** 30 })).rejects.toThrow(
      /short\.npy: needs ‘memory’ 5\.1G/,
    );
    expect(readdirSync(join(root, `result-${runs - 1}`))).toEqual([]);
  });

  it.each([
    ['weights', (path) => ({ emit: ['w1', 'area'], weights: path })],
    ['markers', (path) => ({ cuts: [{ markers: path }] })],
  ])('is refused before any work when its %s are on another grid', async (name, optionsWith) => {
    const [image, other] = [30, 20].map((side) => {
      saveArray(join(root, `${side}.npy`), generate('noise', { width: side, height: side }), [side, side]);
      return join(root, `${side}.npy`);
    });
    await expect(make(image, optionsWith(other))).rejects.toThrow(`the ${name} are 20`);
    expect(readdirSync(join(root, `result-${runs - 1}`))).toEqual([]);
  });

  it('warns when the connectivity leaves the slices of a volume apart', async () => {
    saveArray(join(root, 'apart.npy'), generate('noise', { width: 8, height: 8, depth: 5 }), [5, 8, 8]);
    const warnings = async (stack, connectivity) =>
      (await make(join(root, 'apart.npy'), { stack, connectivity })).meta.warnings;
    expect(await warnings('volume', 8)).toEqual([expect.stringContaining('no region spans two slices')]);
    expect([await warnings('volume', 6), await warnings('planes', 8)]).toEqual([[], []]);
  });

  it('leaves no map behind when stopped', async () => {
    saveArray(join(root, 'stopped.npy'), generate('noise', { width: 2000, height: 2000 }), [2000, 2000]);
    const controller = new AbortController();
    const context = { signal: controller.signal, onProgress: () => controller.abort(new Error('stop')) };
    await expect(make(join(root, 'stopped.npy'), {}, context)).rejects.toThrow('stop');
    expect(existsSync(join(root, `result-${runs - 1}`, 'w1.tif'))).toBe(false);
  });
});

describe('the outputs of a streamed segmentation', () => {
  const layout = { width: 1100, height: 1000, depth: 1, frames: 1, type: 'u16', bands: 4, nodata: 7 };
  const path = join(root, 'scene.tif');
  beforeAll(async () => {
    // A corner has no data in any band, and scattered pixels have none in the second.
    const data = generate('textured', layout).map((value, at) =>
      (at % 1100) + (Math.floor(at / 1100) % 1000) < 300 || (Math.floor(at / 1.1e6) === 1 && at % 997 === 0)
        ? 7
        : value,
    );
    const { georeference } = await georeferenceFrom({ transform: [6e5, 10, 0, 5e6, 0, -10], crs: 32633 });
    await writeRaster(path, { ...layout, georeference }, () => data, OPTIONS, inlineContext());
  });

  it.each([
    ['the copy that merging decoded', undefined, 'raw'],
    ['the file, for bands that were not segmented', [3, 1], 'tiff'],
  ])('read %s, and are those of a run in memory', async (_, bands, kind) => {
    const cuts = [{ regions: 200, outputs: ['mean', 'contours', 'table', 'polygons'], vector: 'gpkg' }];
    const options = { emit: [], segment: { find: 'regions' }, cuts, bands };
    const read = new Set();
    const run = (task, input) => {
      if (input?.selection && input.store && !input.asShown) read.add(input.selection.source.storage.kind);
      return runner.run(task, input);
    };
    const streamed = await make(path, options, { streamed: true, runner: { ...runner, run } });
    expect([...read]).toEqual([kind]);
    expectSameFiles(streamed, await make(path, options));
  });
});

it.each([
  [[256, 256], {}, true],
  [[512, 512], {}, true],
  [[600, 600], {}, false],
  [[9, 64, 64], {}, false],
  [[256, 256], { emit: ['area'] }, false],
])('tells whether an image of %j with %j is grouped', async (shape, chosen, expected) => {
  const path = join(root, 'grouped.npy');
  saveArray(path, new Uint8Array(shape.reduce((a, b) => a * b)), shape);
  const options = { ...OPTIONS, ...chosen };
  expect((await planImage(await openSource(path, options), options, 2)).grouped).toBe(expected);
});
