import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { naturalGradient } from '../../src/api/graph.js';
import { gridBoxes, wholeBox } from '../../src/core/raster/box.js';
import { generate } from '../../src/core/raster/generate.js';
import { SAMPLE_TYPES, sampleTypeOf } from '../../src/core/raster/samples.js';
import { cropWindow } from '../../src/core/raster/window.js';
import { openSource } from '../../src/io/read/open.js';
import { preparedImage, readPrepared } from '../../src/pipeline/prepare.js';
import { ROOT } from '../support/cli.js';
import { describeNeeding, pythonWith } from '../support/needs.js';
import { newPath, resultOf, saveNpy } from './hierarchy/support.js';

const CHELSEA = join(ROOT, 'datasets/chelsea.png');
const sourceOf = (data, shape, options) => openSource(saveNpy(data, shape), options);
const whole = (source, preparation) => readPrepared(source, preparation, 0, wholeBox(source));
const valid = ({ data, mask }) => Array.from(data, (value, i) => (mask?.[i % mask.length] === 0 ? 'masked' : value));

it('a pixel has the same value in any box, and the type that was announced', async () => {
  const cases = fc.record({
    type: fc.constantFrom(...SAMPLE_TYPES),
    depth: fc.constantFrom(1, 1, 5),
    bands: fc.constantFrom(1, 3),
    colour: fc.constantFrom(undefined, 'grey', 'lab'),
    smooth: fc.constantFrom(undefined, 0.1, 0.4, 1, 5),
    masked: fc.boolean(),
    side: fc.integer({ min: 2, max: 9 }),
  });
  const check = async ({ type, depth, bands, colour, smooth, masked, side }) => {
    fc.pre(colour !== 'lab' || /^(u8|u16)$/.test(type));
    const data = generate('noise', { width: 13, height: 9, depth, bands, type });
    const source = await sourceOf(
      data.map((value, i) => (i % 117 > 110 ? 7 : value)),
      [1, bands, depth, 9, 13],
      { nodata: masked ? 7 : 'none' },
    );
    const all = await whole(source, { colour, smooth });
    expect({ type: sampleTypeOf(all.data), bands: all.bands }).toEqual(preparedImage(source, { colour, smooth }));
    for (const box of gridBoxes(source, { width: side, height: side, depth: 2 }))
      expect(valid(await readPrepared(source, { colour, smooth }, 0, box))).toEqual(valid(cropWindow(all, box)));
  };
  await fc.assert(fc.asyncProperty(cases, check), { seed: 4, numRuns: 40 });
});

it('smoothing keeps a flat zone flat, up to the border and beside a mask', async () => {
  const data = new Float64Array(63).fill(0.1).fill(Number.NaN, 20, 24);
  expect(valid(await whole(await sourceOf(data, [7, 9]), { smooth: 1.3 }))).toEqual(
    Array.from(data, (v) => v || 'masked'),
  );
});

it('neutral colours keep their grey and have no hue; one band gives lightness', async () => {
  const greys = [0, 1, 119, 254, 255];
  const source = await sourceOf(Uint8Array.from([...greys, ...greys, ...greys]), [1, 3, 1, 1, 5]);
  expect([...(await whole(source, { colour: 'grey' })).data]).toEqual(greys);
  const lab = [...(await whole(source, { colour: 'lab' })).data];
  expect(lab.map((value, i) => (i < 5 ? Math.round(value) : value))).toEqual([
    0,
    0,
    50,
    100,
    100,
    ...Array(10).fill(0),
  ]);
  expect([...(await whole(await sourceOf(Uint8Array.from(greys), [1, 5]), { colour: 'lab' })).data]).toEqual(
    lab.slice(0, 5),
  );
});

it('a colour has one CIELAB in every type', async () => {
  const rgb = [255, 0, 10, 200, 90, 0, 255, 3, 100, 90, 0, 0, 250, 50, 91];
  const labOf = async (data) => (await whole(await sourceOf(data, [1, 3, 1, 1, 5]), { colour: 'lab' })).data;
  const lab = await labOf(Uint8Array.from(rgb));
  expect(await labOf(Uint16Array.from(rgb, (value) => 257 * value))).toEqual(lab);
  expect(await labOf(Float64Array.from(rgb, (value) => value / 255))).toEqual(lab);
});

it('refuses what it cannot convert', async () => {
  const [twoBands, signed] = [
    await sourceOf(new Uint8Array(10), [1, 2, 1, 1, 5]),
    await sourceOf(new Int16Array(5), [1, 5]),
  ];
  expect(() => preparedImage(twoBands, { colour: 'grey' })).toThrow(/\.npy: .* there are 2; .* ‘bands’/);
  expect(() => preparedImage(signed, { colour: 'lab' })).toThrow(/the samples are i16/);
  expect(() => preparedImage(signed, { smooth: 33 })).toThrow(/from 0 to 32, but is 33/);
  const bright = await sourceOf(Float32Array.of(0, 1, 200, 255, 9), [1, 5]);
  await expect(whole(bright, { colour: 'lab' })).rejects.toThrow(/floats from 0 to 1, but one is 200/);
});

it('a result is of the prepared pixels, and says so', async () => {
  const preparation = { colour: 'grey', smooth: 1.5 };
  const { result, read } = await resultOf(CHELSEA, { emit: ['gradient'], ...preparation });
  expect(result.meta).toMatchObject({ options: preparation, image: { bands: 1, type: 'f32' } });
  const { data } = await whole(await openSource(CHELSEA), preparation);
  expect(
    Buffer.from((await read('gradient')).buffer).equals(Buffer.from(naturalGradient(result.meta.image, data).buffer)),
  ).toBe(true);
});

const python = pythonWith('numpy', 'scipy', 'skimage', 'PIL');
describeNeeding('Python with SciPy, scikit-image and Pillow', python, 'against other programs', () => {
  const blur = (sigma) => `blur(a, ${sigma}, mode='constant') / blur(numpy.ones_like(a), ${sigma}, mode='constant')`;
  const volume = () => saveNpy(generate('noise', { width: 12, height: 9, depth: 7 }), [1, 1, 7, 9, 12]);
  const PHOTO = 'a = numpy.array(Image.open(path), float).transpose(2, 0, 1)';
  it.each([
    // Pillow's fixed-point weights round a few ties the other way, and scikit-image's matrix has fewer digits.
    [() => CHELSEA, { colour: 'grey' }, "out = numpy.array(Image.open(path).convert('L'), float)", 1],
    [() => CHELSEA, { colour: 'lab' }, 'out = rgb2lab(numpy.array(Image.open(path))).transpose(2, 0, 1)', 0.02],
    [() => CHELSEA, { smooth: 1.7 }, `${PHOTO}; out = ${blur('(0, 1.7, 1.7)')}`, 1e-4],
    [volume, { smooth: 0.9 }, `a = numpy.load(path)[0, 0] * 1.0; out = ${blur(0.9)}`, 1e-4],
  ])('agrees: %#', async (save, preparation, code, tolerance) => {
    const [path, file] = [save(), newPath()];
    const imports = 'import sys, numpy; from PIL import Image; from skimage.color import rgb2lab';
    const script = `${imports}; from scipy.ndimage import gaussian_filter as blur; path = sys.argv[1]; ${code}; out.tofile(sys.argv[2])`;
    execFileSync(python, ['-c', script, path, file]);
    const theirs = new Float64Array(Uint8Array.from(readFileSync(file)).buffer);
    const { data } = await whole(await openSource(path), preparation);
    const errors = theirs.map((value, i) => Math.abs(value - data[i]));
    expect(data.length).toBe(theirs.length);
    expect(errors.reduce((a, b) => Math.max(a, b))).toBeLessThanOrEqual(tolerance);
    expect(errors.reduce((a, b) => a + b) / errors.length).toBeLessThan(0.005);
  });
});
