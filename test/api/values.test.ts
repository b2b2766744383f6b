import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import {
  constrainedConnectivity,
  cut,
  hierarchy,
  InputError,
  measure,
  open,
  openResult,
  read,
  runJob,
  save,
  UsageError,
} from '../../src/api/index.js';
import { generate } from '../../src/core/raster/generate.js';
import { loadArray } from '../support/arrays.js';
import { ROOT, temporaryFolder } from '../support/cli.js';

const CAT = join(ROOT, 'datasets/chelsea.png');
const raster = (spec) => ({ ...spec, data: generate('textured', spec) });
const SMALL = raster({ width: 60, height: 40 });
const labelsOf = async (image, how = {}, where = { regions: 9 }) =>
  (await read(await cut(await hierarchy(image, how), where))).data.join();

describe('the functions give what a job gives', () => {
  it.each([
    [{ find: 'regions' }, {}],
    [
      { find: 'regions', grain: 8 },
      { size: 900, minArea: 60 },
    ],
    [
      { smooth: 1, connectivity: 8 },
      { map: 'dynamics', regions: 30, minArea: 20 },
    ],
    [{ metric: 'l1' }, { alpha: 12, omega: 90 }],
  ])('for %j cut at %j', async (options, { map, ...where }) => {
    const folder = temporaryFolder();
    const emit = options.find ? undefined : [map ?? 'w1', 'w2'];
    const report = await runJob({
      inputs: CAT,
      output: folder,
      options: { ...options, emit, format: 'npy' },
      cuts: [{ map, ...where, outputs: ['labels', 'table'] }],
    });
    const result = join(folder, 'chelsea.png');
    const regions = await cut(
      await hierarchy(await open(CAT), { ...options, map: options.find ? undefined : (map ?? 'w2') }),
      where,
    );
    expect(report.images).toMatchObject([{ status: 'done', regions: regions.count }]);

    await save(regions, { labels: join(folder, 'labels.npy'), table: join(folder, 'regions.csv') });
    for (const file of ['labels.npy', 'regions.csv'])
      expect(readFileSync(join(folder, file)).equals(readFileSync(join(result, file))), file).toBe(true);
    const stored = await cut(await openResult(result));
    expect((await read(stored)).data.join()).toBe(loadArray(join(result, 'labels.npy')).data.join());
    const [head, first] = readFileSync(join(result, 'regions.csv'), 'utf8').split('\n');
    const [row] = await measure(stored);
    expect(Object.keys(row).join()).toBe(head.replaceAll('"', ''));
    expect(Object.values(row).slice(0, 12).join()).toBe(first.split(',').slice(0, 12).join());
  });
});

it('takes the pixels of sharp and of a canvas as they are', async () => {
  const crop = () => sharp(CAT).extract({ left: 100, top: 60, width: 80, height: 50 });
  const planes = await read(await open(CAT), { x: 100, y: 60, width: 80, height: 50 });
  const fromSharp = await crop().raw().toBuffer({ resolveWithObject: true });
  const canvas = { data: new Uint8ClampedArray(await crop().ensureAlpha().raw().toBuffer()), width: 80, height: 50 };
  const expected = await labelsOf(planes);
  for (const pixels of [fromSharp, { data: fromSharp.data, width: 80, height: 50, channels: 3 }, canvas])
    expect(await labelsOf(pixels)).toBe(expected);
  expect((await constrainedConnectivity(canvas)).w2.data.join()).toBe(
    (await constrainedConnectivity(planes)).w2.data.join(),
  );

  const wide = await open(await crop().raw({ depth: 'ushort' }).toBuffer({ resolveWithObject: true }));
  expect([wide.type, (await read(wide)).data.join()]).toEqual(['u16', planes.data.join()]);
  canvas.data[3] = 0;
  expect(await labelsOf(canvas)).toMatch(/^0,1,/);
});

it('leaves out pixels that are not finite, and measures any image on the grid', async () => {
  const image = { width: 4, height: 1, data: Float32Array.of(1, 1, Number.NaN, 7) };
  const regions = await cut(await hierarchy(image, { map: 'w1' }), { alpha: Number.POSITIVE_INFINITY });
  expect([...(await read(regions)).data]).toEqual([1, 1, 0, 2]);
  const other = { width: 4, height: 1, bands: 2, data: Uint8Array.of(0, 0, 0, 0, 10, 20, 30, 40) };
  const rows = await measure(regions, other, { measure: [2] });
  expect(rows.map((row) => [row.label, row.band2_mean, row.band1_mean])).toEqual([
    [1, 15, undefined],
    [2, 40, undefined],
  ]);
});

it('reads and saves a hierarchy as its edge map, whose thresholds are its cuts', async () => {
  const tree = await hierarchy(SMALL, { grain: 4 });
  const { data, directions } = await read(tree);
  const path = join(temporaryFolder(), 'merge.npy');
  await save(tree, path);
  expect([directions, loadArray(path).data.join()]).toEqual([2, data.join()]);
  const level = [...new Set(data)].sort((a, b) => b - a)[20];
  const labels = (await read(await cut(tree, { level }))).data;
  const apart = (pixel, step) => labels[pixel] !== labels[pixel + step];
  for (let pixel = 0; pixel < 60 * 39; pixel++) {
    if (pixel % 60 < 59) expect(apart(pixel, 1)).toBe(data[pixel] > level);
    expect(apart(pixel, 60)).toBe(data[2400 + pixel] > level);
  }
});

describe('on threads', () => {
  const image = raster({ width: 1100, height: 700 });

  it.each(['merge', 'w2'])(
    '%s gives the same regions from the least memory that it asks for, through files',
    async (map) => {
      const scratch = temporaryFolder();
      const tightly = async (call) => {
        const { message } = await call({ threads: 2, memory: 1 }).catch((error) => error);
        return call({ threads: 2, scratch, memory: /needs ‘memory’ (\S+)/.exec(message)[1] });
      };
      const where = map === 'w2' ? { omega: 40 } : { regions: 500 };
      const fractions = [];
      const tree = await tightly((options) =>
        hierarchy(image, { map, ...options, onProgress: (fraction) => fractions.push(fraction) }),
      );
      const regions = await tightly((options) => cut(tree, { ...where, ...options }));
      expect((await read(regions)).data.join()).toBe(await labelsOf(image, { map, threads: 1 }, where));
      expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
      expect([fractions.length > 2, fractions.at(-1)]).toEqual([true, 1]);
      if (map === 'w2') expect(readdirSync(scratch)).not.toEqual([]);
    },
  );

  it('stops at a signal, with its reason', async () => {
    const controller = new AbortController();
    const stopped = hierarchy(image, { signal: controller.signal, onProgress: () => controller.abort('enough') });
    await expect(stopped).rejects.toBe('enough');
  });
});

it('names options as the caller wrote them, in errors of two types', async () => {
  const folder = temporaryFolder();
  const tree = await hierarchy(SMALL);
  const regions = await cut(tree);
  mkdirSync(join(folder, 'taken.tif'));
  const calls = [
    [() => cut(tree, { minArea: 0 }), UsageError, 'cut: ‘minArea’ must be a whole number from 1 up, but is 0'],
    [() => cut(tree, { min_area: 5 }), UsageError, 'did you mean "minArea"?'],
    [() => cut(tree, { regions: 5, level: 1 }), UsageError, '‘regions’, ‘size’ and ‘markers’ exclude each other'],
    [() => cut(tree, { omega: 5 }), InputError, 'has no edge map "w2", only merge'],
    [() => cut(hierarchy(SMALL)), UsageError, 'but got a promise; await it'],
    [() => hierarchy('scene.tif'), UsageError, "takes the image that open gives, but got 'scene.tif'"],
    [() => hierarchy({ ...SMALL, width: 61 }), UsageError, 'data must hold'],
    [() => hierarchy(SMALL, { map: 'area', grain: 4 }), UsageError, '‘grain’ has no meaning for ‘map’ area'],
    [() => open(join(folder, 'none.tif')), InputError, 'none.tif: there is no such file'],
    [() => open(CAT, { bands: [9] }), InputError, '‘bands’'],
    [() => openResult(folder), InputError, 'is not a result folder'],
    [() => read(regions, { x: 60 }), UsageError, 'is not inside 60 × 40 × 1'],
    [
      () => measure(regions, raster({ width: 2, height: 2 })),
      UsageError,
      'the image is 2×2, but the regions are 60×40',
    ],
    [() => save(regions, join(folder, 'labels.bmp')), UsageError, 'must end in'],
    [() => save(regions, join(folder, 'taken.tif')), UsageError, 'is a folder'],
    [async () => save(await cut(await hierarchy(await open(CAT))), CAT), UsageError, 'is an input'],
    [() => runJob({ inputs: CAT, output: folder, cuts: [{ minArea: 0 }] }), UsageError, 'cuts[0].minArea must be'],
  ];
  for (const [call, type, message] of calls) {
    const error = await call().catch((error) => error);
    expect([error instanceof type, error.message]).toEqual([true, expect.stringContaining(message)]);
  }
  expect(existsSync(join(folder, 'labels.bmp'))).toBe(false);
});
