import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { areaFiltering, crossSection, doubleGraph, watershedHierarchy } from '../../../src/api/graph.js';
import { seededRandom } from '../../../src/core/random.js';
import { generate } from '../../../src/core/raster/generate.js';
import { allocate, SAMPLE_TYPES } from '../../../src/core/raster/samples.js';
import { openSource } from '../../../src/io/read/open.js';
import { HIERARCHIES } from '../../../src/pipeline/hierarchy/names.js';
import { planImage } from '../../../src/pipeline/plan.js';
import { ROOT, ultrashed } from '../../support/cli.js';
import { watershedsByDefinition } from '../../support/definitions.js';
import { gridGraph, HIERARCHY_BY_DEFINITION, range } from '../../support/graphs.js';
import { describeNeeding, pythonWith } from '../../support/needs.js';
import { newPath, resultOf, saveNpy } from './support.js';

const NAMES = Object.keys(HIERARCHIES);
const CAMERA = join(ROOT, 'datasets/camera.png');
const HIGRA = join(ROOT, '../shared/corpus/higra');

it('every hierarchy equals its definition, for any type, connectivity, mask, depth and frames', async () => {
  const images = fc.record({
    shape: fc.constantFrom([1, 4, 5], [1, 1, 14], [2, 2, 5], [3, 1, 5], [1, 3, 7]),
    frames: fc.constantFrom(1, 1, 2),
    type: fc.constantFrom(...SAMPLE_TYPES),
    connectivity: fc.constantFrom(4, 8, 6),
    nodata: fc.constantFrom('none', 4),
    format: fc.constantFrom('tiff', 'npy'),
    seed: fc.nat(),
  });
  const check = async ({ shape: [depth, height, width], frames, type, seed, ...options }) => {
    if (depth > 1) options.connectivity = 6;
    const [random, pixels] = [seededRandom(seed), depth * height * width];
    const all = allocate(type, frames * pixels).map(() => Math.floor(7 * random()) ** 2);
    const { read } = await resultOf(saveNpy(all, [frames, 1, depth, height, width]), {
      ...options,
      emit: NAMES,
    });
    for (const frame of range(frames)) {
      const data = all.subarray(frame * pixels, (frame + 1) * pixels);
      const raster = { data, width, height, depth, mask: Uint8Array.from(data, (value) => value !== options.nodata) };
      const G = gridGraph({ ...raster, ...options });
      const gradient = G.edges.map(([x, y]) => Math.abs(data[x] - data[y]));
      const { w2 } = watershedsByDefinition(raster, options);
      for (const name of NAMES) {
        const F = name === 'w2-area' ? G.slots.map((slot) => w2[slot]) : gradient;
        expect([name, ...(await read(name, frame))]).toEqual([name, ...G.toMap(HIERARCHY_BY_DEFINITION[name](G, F))]);
      }
    }
  };
  await fc.assert(fc.asyncProperty(images, check), { seed: 6, numRuns: 40 });
});

it.each([
  [{ width: 40, height: 530, depth: 1 }, 8],
  [{ width: 20, height: 140, depth: 3 }, 6],
])('a map of several rows of tiles equals the whole one: %o', async (shape, connectivity) => {
  const data = generate('textured', shape);
  const { read } = await resultOf(saveNpy(data, [1, 1, shape.depth, shape.height, shape.width]), {
    emit: ['gradient', 'w1', 'volume', 'ultrametric'],
    connectivity,
    nodata: data[0],
  });
  const whole = watershedHierarchy(
    { ...shape, connectivity, mask: await read('mask') },
    await read('gradient'),
    'volume',
  );
  expect((await read('volume')).join()).toBe(whole.join());
  expect((await read('ultrametric')).join()).toBe((await read('w1')).join());
});

it('at level K of w2-area, every region of a photograph has more than K pixels', async () => {
  const { result, read } = await resultOf(join(ROOT, 'datasets/chelsea.png'), { emit: ['w2', 'w2-area'] });
  const [grid, map] = [result.meta.image, await read('w2-area')];
  const w2 = await read('w2');
  expect(map.every((value, edge) => (value === 0) === (w2[edge] === 0))).toBe(true);
  expect(areaFiltering(grid, w2).join()).toBe(map.join());
  const { graph, weights } = doubleGraph(grid, map);
  for (const level of [1, 20, 500]) {
    const { labels, count } = crossSection(graph, weights, level);
    const areas = new Uint32Array(count);
    for (const label of labels.subarray(0, labels.length / 2)) areas[label - 1]++;
    expect(count).toBeGreaterThan(10);
    expect(areas.sort()[0]).toBeGreaterThan(level);
  }
});

it('refuses a frame that is too large, from its headers', async () => {
  const source = { ...(await openSource(CAMERA)), width: 3e4, height: 3e4 };
  await expect(planImage(source, { emit: ['area'], metric: 'linf', cuts: [] }, 1)).rejects.toThrow(
    /at most 536870911 pixels a frame/,
  );
});

it('run gives the same files on any threads and tiles, and cuts a map that it does not keep', () => {
  const image = saveNpy(generate('textured', { width: 700, height: 1600 }), [2, 1, 1, 800, 700]);
  const filesOf = (...flags) => {
    const out = newPath();
    const { status, stderr } = ultrashed([
      'run',
      image,
      '--out',
      out,
      '--emit',
      'tree,dynamics',
      '--map',
      'area',
      '--level',
      50,
      ...flags,
    ]);
    expect(status, stderr).toBe(0);
    const folder = join(out, image.split('/').at(-1));
    const names = readdirSync(folder).filter((name) => name !== 'meta.json');
    expect(names).toEqual(['dynamics.tif', 'labels.tif', 'tree-0.npz', 'tree-1.npz']);
    return Buffer.concat(names.map((name) => readFileSync(join(folder, name))));
  };
  expect(filesOf('--threads', 1).equals(filesOf('--threads', 2, '--tile', 40))).toBe(true);
});

describe.skipIf(!existsSync(HIGRA))("Higra's watershed hierarchies", () => {
  it.each(['area', 'volume', 'dynamics'])('by %s are ours', async (name) => {
    const { read } = await resultOf(join(HIGRA, 'camera.npy'), { emit: [name] });
    const file = readFileSync(join(HIGRA, `camera.${name}.npy`));
    const theirs = new Float64Array(Uint8Array.from(file.subarray(10 + file.readUInt16LE(8))).buffer);
    expect([...(await read(name))]).toEqual([...theirs]);
  });
});

const python = pythonWith('numpy');
describeNeeding('Python with NumPy', python, 'the tree as NumPy loads it', () => {
  async function treeOf(data, shape, options) {
    const { result } = await resultOf(saveNpy(data, shape), { emit: ['tree'], ...options });
    const script = `import json, sys, numpy
print(json.dumps({k: f"{a.dtype} " + " ".join("%.10g" % v for v in a) for k, a in numpy.load(sys.argv[1]).items()}))`;
    expect(Object.keys(result.meta.files).filter((file) => file !== 'mask.tif')).toEqual(['tree.npz']);
    return JSON.parse(execFileSync(python, ['-c', script, join(result.folder, 'tree.npz')], { encoding: 'utf8' }));
  }

  it('has the pixels first, the root last, and one node for a whole level', async () => {
    expect(await treeOf(Uint8Array.of(0, 1, 2, 4, 20), [1, 5])).toEqual({
      parents: 'int32 5 5 5 6 7 6 7 7',
      alpha: 'float32 0 0 0 0 0 1 2 16',
      range: 'float32 0 0 0 0 0 2 4 20',
      area: 'uint32 1 1 1 1 1 3 4 5',
    });
  });

  it('hangs masked pixels and separate parts from a root at infinity', async () => {
    expect(await treeOf(Uint32Array.of(4e9 + 1, 0, 9, 5, 5, 9, 7), [1, 7], { nodata: 9 })).toEqual({
      parents: 'int32 8 8 9 7 7 9 9 9 9 9',
      alpha: 'float64 0 0 0 0 0 0 0 0 4000000001 inf',
      range: 'float64 0 0 0 0 0 0 0 0 4000000001 inf',
      area: 'uint32 1 1 0 1 1 0 1 2 2 5',
    });
  });

  it('is the pixel itself for one pixel, and a bare root when all is masked', async () => {
    expect((await treeOf(Uint8Array.of(3), [1, 1])).parents).toBe('int32 0');
    expect(await treeOf(Uint8Array.of(3, 3), [1, 2], { nodata: 3 })).toMatchObject({
      parents: 'int32 2 2 2',
      area: 'uint32 0 0 0',
    });
  });
});

describe('--weights', () => {
  const [width, height] = [6, 5];
  const random = seededRandom(3);
  const pixels = Uint8Array.from(range(30), (p) => (p === 8 ? 255 : 9 * random()));
  const image = saveNpy(pixels, [height, width]);
  const G = gridGraph({ width, height, mask: pixels.map((value) => value < 255) });
  const withWeights = (weights, emit = ['area']) => resultOf(image, { weights, emit, nodata: 255 });

  async function expectFrom(path, F, type) {
    const { result, read } = await withWeights(path, [...NAMES, 'w2']);
    for (const name of NAMES.filter((other) => other !== 'w2-area'))
      expect([name, ...(await read(name))]).toEqual([name, ...G.toMap(HIERARCHY_BY_DEFINITION[name](G, F))]);
    expect(result.meta.maps.ultrametric.type).toBe(type);
    const own = await withWeights(undefined, ['w2', 'w2-area']);
    for (const name of ['w2', 'w2-area']) expect(await read(name)).toEqual(await own.read(name));
  }

  it('takes an edge map, whatever its missing edges hold', async () => {
    const F = G.edges.map(() => Math.floor(8 * random()) / 8);
    await expectFrom(saveNpy(Float32Array.from(G.toMap(F, Number.NaN)), [2, height, width]), F, 'f32');
  });

  it('takes a boundary image, whatever its masked pixels hold', async () => {
    const boundary = Int16Array.from(range(30), (p) => (p === 8 ? -1 : 300 * Math.floor(6 * random())));
    await expectFrom(
      saveNpy(boundary, [height, width]),
      G.edges.map(([x, y]) => Math.max(boundary[x], boundary[y])),
      'u16',
    );
  });

  it.each(['tiff', 'npy'])('takes the %s gradient of a film of volumes', async (format) => {
    const film = saveNpy(generate('noise', { width: 6, height: 5, depth: 6 }), [2, 1, 3, 5, 6]);
    const own = await resultOf(film, { emit: ['gradient', 'volume'], format });
    const given = await resultOf(film, {
      emit: ['volume'],
      weights: join(own.result.folder, own.result.meta.maps.gradient.file),
    });
    expect(await given.read('volume', 1)).toEqual(await own.read('volume', 1));
  });

  it.each([
    [() => saveNpy(new Uint8Array(30), [width, height]), /weights are 5 × 6, but the image is 6 × 5/],
    [() => saveNpy(new Uint8Array(90), [height, width, 3]), /have 3 bands; save a boundary image with one band/],
    [() => saveNpy(new Float32Array(30).with(13, -2), [height, width]), /the one at x=1 y=2 is -2/],
    [() => saveNpy(new Float32Array(60).with(30, Number.NaN), [2, height, width]), /the one at x=0 y=0 is NaN/],
  ])('refuses weights that do not fit: %#', async (save, message) => {
    await expect(withWeights(save())).rejects.toThrow(message);
  });

  it('pairs a folder of images with a folder of weights, and must be used', () => {
    const [images, weights, out] = [newPath(), newPath(), newPath()];
    for (const folder of [images, weights]) mkdirSync(folder);
    for (const [name, level] of [
      ['a', 3],
      ['b', 5],
    ]) {
      saveNpy(pixels, [height, width], join(images, `${name}.npy`));
      saveNpy(new Uint8Array(30).fill(level), [height, width], join(weights, `${name}.npy`));
    }
    const run = (...flags) =>
      ultrashed(['run', images, '--out', out, '--weights', weights, '--format', 'npy', ...flags]);
    expect(run()).toMatchObject({ status: 2, stderr: expect.stringMatching(/--weights .* --emit/) });
    expect(run('--emit', 'ultrametric').status).toBe(0);
    expect(['a', 'b'].map((name) => readFileSync(join(out, `${name}.npy/ultrametric.npy`)).at(-60))).toEqual([3, 5]);
  });
});
