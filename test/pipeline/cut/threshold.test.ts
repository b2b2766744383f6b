import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { gridBoxes, pixelCount, wholeBox } from '../../../src/core/raster/box.js';
import { DIRECTIONS } from '../../../src/core/raster/grid.js';
import { allocate, bytesOf } from '../../../src/core/raster/samples.js';
import { copySamples, cropWindow } from '../../../src/core/raster/window.js';
import { openNpy } from '../../../src/io/read/npy.js';
import { openSource } from '../../../src/io/read/open.js';
import { readWindow } from '../../../src/io/read/window.js';
import { labelFile } from '../../../src/io/result/labels.js';
import { openHierarchies } from '../../../src/pipeline/stored.js';
import { labelBlock } from '../../../src/pipeline/threshold/links.js';
import { numberRegions, renumber } from '../../../src/pipeline/threshold/numbering.js';
import { summarise } from '../../../src/pipeline/threshold/seams.js';
import { thresholdsOf, writeThresholdCut } from '../../../src/pipeline/threshold/threshold.js';
import { parseBytes } from '../../../src/runtime/memory.js';
import { createPool } from '../../../src/runtime/pool.js';
import { temporaryFolder } from '../../support/cli.js';
import { inlineContext, storeResult } from '../../support/results.js';

const pool = createPool(2);
afterAll(() => pool.close());

/** The definition: flood from each pixel that has no label yet, in raster order. */
function flood({ width, height, depth }, directions, isValid, isOpen) {
  const labels = new Uint32Array(width * height * depth);
  let count = 0;
  for (let first = 0; first < labels.length; first++) {
    if (labels[first] || !isValid(first)) continue;
    labels[first] = ++count;
    for (const stack = [first]; stack.length > 0; ) {
      const p = stack.pop();
      for (let way = 0; way < 2 * directions.length; way++) {
        const { dx, dy, dz } = directions[way >> 1];
        const sign = way % 2 ? -1 : 1;
        const x = (p % width) + sign * dx;
        const y = (Math.floor(p / width) % height) + sign * dy;
        const z = Math.floor(p / width / height) + sign * dz;
        if (x < 0 || y < 0 || z < 0 || x >= width || y >= height || z >= depth) continue;
        const q = (z * height + y) * width + x;
        if (labels[q] || !isValid(q) || !isOpen(sign > 0 ? p : q, way >> 1)) continue;
        labels[q] = count;
        stack.push(q);
      }
    }
  }
  return { labels, count };
}

const same = (a, b) => Buffer.compare(bytesOf(a), bytesOf(b)) === 0;

async function cutByThreshold(result, limits, path, context) {
  const hierarchies = await openHierarchies(result);
  return writeThresholdCut(thresholdsOf(hierarchies, limits), labelFile(path, hierarchies.grid), context);
}

async function cut(result, limits, { name = 'labels.tif', ...context } = {}) {
  const path = join(temporaryFolder(), name);
  const regions = await cutByThreshold(result, limits, path, inlineContext(context));
  const source = name.endsWith('.npy') ? openNpy(path, result.meta.image) : await openSource(path, { nodata: 'none' });
  const windows = await Promise.all(regions.map((_, frame) => readWindow(source, frame, wholeBox(source))));
  return { regions, frames: windows.map(({ data }) => new Uint32Array(data)), bytes: readFileSync(path) };
}

it('numbers regions as flooding does, for any links and any blocks', () => {
  const shape = (side, depth) =>
    fc.noBias(
      fc.record({
        width: fc.integer({ min: 1, max: side }),
        height: fc.integer({ min: 1, max: side }),
        depth: fc.integer({ min: 1, max: depth }),
      }),
    );
  const cases = fc.record({
    image: fc.oneof(shape(40, 1), shape(9, 7)),
    block: fc.oneof(shape(7, 4), shape(7, 4), shape(40, 4)),
    directions: fc.constantFrom(...Object.values(DIRECTIONS)),
    open: fc.constantFrom(0, 0.25, 0.4, 0.55, 0.8, 1),
    masked: fc.constantFrom(0, 0, 0.1, 0.4, 1),
    seed: fc.nat(),
  });
  fc.assert(
    fc.property(cases, ({ open, masked, seed, ...blocks }) => {
      const { image, directions } = blocks;
      const random = seededRandom(seed);
      const links = Uint8Array.from({ length: pixelCount(image) }, () =>
        random() < masked ? 0 : directions.reduce((bits, _, d) => bits | ((random() < open) << d), 0x80),
      );
      const boxes = [...gridBoxes(image, blocks.block)];
      const parts = boxes.map((box) => cropWindow({ box: wholeBox(image), bands: 1, data: links }, box).data);
      const regionsOf = (at) => labelBlock(parts[at], boxes[at], directions);
      const { count, numberingOf } = numberRegions(
        blocks,
        boxes,
        boxes.map((box, at) => summarise(blocks, box, parts[at], regionsOf(at))),
      );
      const whole = { box: wholeBox(image), bands: 1, data: new Uint32Array(links.length) };
      for (const [at, box] of boxes.entries()) {
        const regions = regionsOf(at);
        renumber(regions, numberingOf(at));
        copySamples({ box, bands: 1, data: regions.labels }, whole);
      }
      const expected = flood(
        image,
        directions,
        (p) => links[p],
        (p, d) => (links[p] >> d) & 1,
      );
      return count === expected.count && same(whole.data, expected.labels);
    }),
    { seed: 1, numRuns: 1500 },
  );
});

it('numbers regions past pixel 2³²', () => {
  // One region fills the image, but for the last pixel of each block.
  const side = 2 ** 15;
  const blocks = {
    image: { width: 3 * side, height: 2 * side, depth: 1 },
    block: { width: side, height: side, depth: 1 },
    directions: DIRECTIONS[4],
  };
  const boxes = [...gridBoxes(blocks.image, blocks.block)];
  const summaries = boxes.map((_, at) => ({
    startsInRow: new Uint32Array(side).fill(1, 0, 1).fill(1, -1),
    ports: Uint32Array.of(1),
    entries: Uint32Array.of(at, 0),
    exits: Uint32Array.of((at + 1) % 6, 0),
  }));
  const { count, numberingOf } = numberRegions(blocks, boxes, summaries);
  expect([count, numberingOf(5).portLabels[0], numberingOf(5).firstInRow.at(-1)]).toEqual([7, 1, 7]);
});

/** The figure that a cut with no memory asks for. */
async function leastMemory(result, limits, name) {
  const error = await cut(result, limits, { name, memory: 0 }).catch((error) => error);
  expect(error.name).toBe('InputError');
  return parseBytes(/‘memory’ (\S+)/.exec(error.message)[1]);
}

it.each([
  ['labels.tif', { width: 1100, height: 600, depth: 1 }, 1, 'u8', { connectivity: 4 }, 7],
  ['labels.png', { width: 300, height: 1100, depth: 1 }, 1, 'f32', { connectivity: 8 }, 6],
  ['labels.npy', { width: 530, height: 520, depth: 1 }, 2, 'u32', { connectivity: 8, format: 'npy' }, 4],
  ['labels.TIFF', { width: 140, height: 135, depth: 30 }, 1, 'u16', { connectivity: 6 }, 4],
  ['labels.tif', { width: 20, height: 9, depth: 3 }, 5, 'f64', { connectivity: 6, format: 'npy' }, 4],
])(
  'writes %s of %j in %d frames of %s, the same in the least memory and on threads',
  async (name, image, count, type, options, limit) => {
    const random = seededRandom(count);
    const pixels = pixelCount(image);
    const directions = DIRECTIONS[options.connectivity];
    const make = (type, length, value) => Array.from({ length: count }, () => allocate(type, length).map(value));
    const [w1, w2] = [1, 2].map(() => make(type, directions.length * pixels, () => Math.floor(random() * 10)));
    const mask = make('u8', pixels, () => random() > 0.05);
    const result = await storeResult(image, { w1, w2, mask }, options);
    const limits = { w1: limit, w2: limit + 0.5 };

    const tight = await cut(result, limits, { name, memory: await leastMemory(result, limits, name) });
    for (let frame = 0; frame < count; frame++) {
      const isOpen = (p, d) => w1[frame][d * pixels + p] <= limit && w2[frame][d * pixels + p] <= limit;
      const expected = flood(image, directions, (p) => mask[frame][p], isOpen);
      expect(tight.regions[frame]).toBe(expected.count);
      expect(same(tight.frames[frame], expected.labels)).toBe(true);
    }
    for (const memory of [2 ** 25, 2 ** 30])
      expect((await cut(result, limits, { name, memory, runner: pool })).bytes.equals(tight.bytes)).toBe(true);
  },
);

it.each([
  ['f32', [0.1, 0.10000001], 0.1, [1, 1, 2]],
  ['f32', [3e38, Infinity], 1e39, [1, 1, 2]],
  ['f32', [3e38, Infinity], Infinity, [1, 1, 1]],
  ['f64', [0.1, Math.fround(0.1)], 0.1, [1, 1, 2]],
  ['u32', [2 ** 32 - 2, 2 ** 32 - 1], 2 ** 32 - 1.5, [1, 1, 2]],
  ['u8', [255, 0], 256, [1, 1, 1]],
  ['u8', [128, 129], 128.9, [1, 1, 2]],
  ['u16', [40_000, 40_001], 40_000, [1, 1, 2]],
  ['u16', [65_535, 0], Infinity, [1, 1, 1]],
])('cuts %s levels %j at %d', async (type, levels, limit, labels) => {
  const w2 = allocate(type, 6);
  w2.set(levels);
  const { frames } = await cut(await storeResult({ width: 3, height: 1 }, { w2: [w2] }), { w2: limit });
  expect([...frames[0]]).toEqual(labels);
});

it('gives 90,000 labels to a checkerboard, and keeps the older file when a PNG cannot hold them', async () => {
  const result = await storeResult({ width: 300, height: 300 }, { w1: [new Uint8Array(180_000).fill(1)] });
  const { regions, frames } = await cut(result, { w1: 0 });
  expect([regions, frames[0].every((label, at) => label === at + 1)]).toEqual([[90_000], true]);

  const folder = temporaryFolder();
  const out = join(folder, 'labels.png');
  writeFileSync(out, 'older');
  await expect(cutByThreshold(result, { w1: 0 }, out, inlineContext())).rejects.toThrow(
    /65535, but there are 90000 regions/,
  );
  await expect(cutByThreshold(result, { w1: 1 }, out, inlineContext({ signal: AbortSignal.abort() }))).rejects.toThrow(
    /abort/,
  );
  expect([readdirSync(folder), readFileSync(out, 'utf8')]).toEqual([['labels.png'], 'older']);
});
