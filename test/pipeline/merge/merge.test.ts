import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { afterAll, expect, it } from 'vitest';
import { pixelCount, wholeBox } from '../../../src/core/raster/box.js';
import { generate } from '../../../src/core/raster/generate.js';
import { allocate } from '../../../src/core/raster/samples.js';
import { readBytes } from '../../../src/io/bytes.js';
import { memorySource } from '../../../src/io/read/memory.js';
import { openSource } from '../../../src/io/read/open.js';
import { buildMerge, mergeNeed } from '../../../src/pipeline/merge/merge.js';
import { readTree } from '../../../src/pipeline/values/atoms.js';
import { unpackLabels } from '../../../src/pipeline/values/packed.js';
import { createPool } from '../../../src/runtime/pool.js';
import { inlineRunner } from '../../../src/runtime/task.js';
import { temporaryFolder } from '../../support/cli.js';

const folder = temporaryFolder();
const context = { runner: inlineRunner, memory: 2 ** 30, scratch: join(folder, 'scratch') };
const pool = createPool(2);
afterAll(() => pool.close());

const sourceOf = (spec, data, mask?) =>
  memorySource({ path: 'image', depth: 1, bands: 1, frames: 1, ...spec }, data, mask);
const build = (source, options = {}, more = {}) =>
  buildMerge(source, { connectivity: source.depth > 1 ? 6 : 4, ...options }, { ...context, ...more });
const bytesOf = ({ bits, table, tree }) => Buffer.concat([bits, table, tree].map((bytes) => readBytes(bytes)));

/** Each pixel's region after all but the last `undone` merges. */
function regionsOf({ grid, frames: [frame] }, undone) {
  const { atoms, first, second } = readTree(frame);
  const parents = Array.from({ length: atoms + 1 }, (_, atom) => atom);
  const root = (atom) => {
    if (parents[atom] !== atom) parents[atom] = root(parents[atom]);
    return parents[atom];
  };
  for (let m = 0; m < first.length - undone; m++) parents[root(second[m])] = root(first[m]);
  return unpackLabels(grid, frame, wholeBox(grid)).map(root);
}

it('gives the same bytes from a file or memory, on any threads, streamed or not', async () => {
  const shape = { width: 1100, height: 530 };
  const pixels = shape.width * shape.height;
  const data = generate('textured', { ...shape, bands: 3 });
  const mask = new Uint8Array(pixels).map((_, p) => 255 * +(Math.abs((p % 1100) - p / 900) > 20));
  const rgba = Buffer.alloc(4 * pixels).map((_, i) => (i % 4 === 3 ? mask[i >> 2] : data[(i % 4) * pixels + (i >> 2)]));
  const png = await sharp(rgba, { raw: { ...shape, channels: 4 } })
    .png({ compressionLevel: 0 })
    .toBuffer();
  writeFileSync(join(folder, 'image.png'), png);
  const file = await openSource(join(folder, 'image.png'));

  const progress = [];
  const plain = await build(
    sourceOf({ ...shape, bands: 3 }, data, mask),
    {},
    { onProgress: (done) => progress.push(done) },
  );
  for (const more of [{}, { runner: pool }, { runner: pool, streamed: true }])
    expect(bytesOf((await build(file, { tile: 64 }, more)).frames[0]).equals(bytesOf(plain.frames[0]))).toBe(true);

  const regions = regionsOf(plain, 0);
  expect(regions.every((region, p) => !region === !mask[p])).toBe(true);
  expect(new Set(regions).size).toBe(3);
  expect(readTree(plain.frames[0]).level.every((level, m, all) => level > (all[m - 1] ?? 0))).toBe(true);
  expect(progress.length).toBeGreaterThan(6);
  expect(progress).toEqual([...progress.slice(0, -1).sort((a, b) => a - b), 1]);
});

it.each([
  ['a disc across blocks', { width: 600, height: 120, depth: 1 }, [510, 60, 0], 40],
  ['a ball across blocks', { width: 150, height: 40, depth: 80 }, [128, 20, 62], 14],
  ['a ball in thick slices', { width: 60, height: 60, depth: 15, spacing: { x: 1, y: 1, z: 4 } }, [30, 30, 7], 20],
])('finds %s in noise', async (_, shape, [x, y, z], radius) => {
  const { width, height, spacing } = shape;
  const inside = (p) =>
    Math.hypot(
      (p % width) - x,
      (Math.floor(p / width) % height) - y,
      (Math.floor(p / width / height) - z) * (spacing?.z ?? 1),
    ) < radius;
  const data = generate('noise', shape).map((noise, p) => noise / 5 + 100 * +inside(p));
  const regions = regionsOf(await build(sourceOf(shape, data)), 1);
  const wrong = regions.filter((region, p) => (region !== regions[0]) !== inside(p)).length;
  expect(wrong / regions.filter((_, p) => inside(p)).length).toBeLessThan(0.1);
});

it.each([
  ['a plane', { width: 560, height: 40, depth: 1 }, 'u8', 3],
  ['a volume', { width: 140, height: 16, depth: 12 }, 'u16', 1],
  ['thick slices', { width: 140, height: 16, depth: 12, spacing: { x: 1, y: 1, z: 5 } }, 'f32', 2],
])('makes each flat zone one atom, exact to the pixel, in %s', async (_, shape, type, bands) => {
  const { width, height, depth } = shape;
  const zones = Uint32Array.from({ length: pixelCount(shape) }, (_, p) => {
    const [x, y, z] = [p % width, Math.floor(p / width) % height, Math.floor(p / width / height)];
    if (depth > 1 && (z < 4 || z > 7)) return 1;
    // A line, a box, and a diamond across the seam of two blocks.
    if (y === 1 && x > 2 && x < 60) return 2;
    if (y >= 3 && y < 8 && x >= 10 && x < 20) return 3;
    return Math.abs(x - (depth > 1 ? 128 : 512)) + Math.abs(y - 9) < 6 ? 4 : 1;
  });
  const data = allocate(type, bands * zones.length).map((_, at) => [0, 10, 90, 200, 11][zones[at % zones.length]]);
  const { grid, frames } = await build(sourceOf({ ...shape, bands }, data));
  expect(unpackLabels(grid, frames[0], wholeBox(grid)).filter((atom, p) => atom !== zones[p]).length).toBe(0);
});

it('does not sort the noise of a volume into sponges that fill each other', async () => {
  const shape = { width: 48, height: 48, depth: 48 };
  const regions = regionsOf(await build(sourceOf(shape, generate('noise', shape))), 7);
  expect(regions.filter((region, p) => p % 48 > 0 && region !== regions[p - 1]).length / regions.length).toBeLessThan(
    0.1,
  );
});

it('treats each frame as an image by itself', async () => {
  const shape = { width: 70, height: 50 };
  const frames = [1, 2, 3].map((seed) => generate('textured', { ...shape, seed, type: 'i16' }));
  const film = await build(sourceOf({ ...shape, frames: 3 }, Int16Array.from(frames.flatMap((frame) => [...frame]))));
  for (const [i, frame] of frames.entries())
    expect(bytesOf(film.frames[i])).toEqual(bytesOf((await build(sourceOf(shape, frame))).frames[0]));
});

it('keeps the slices of a volume apart unless the connectivity is 6', async () => {
  const shape = { width: 70, height: 20, depth: 5 };
  const regions = regionsOf(await build(sourceOf(shape, generate('textured', shape)), { connectivity: 4 }), 0);
  expect(regions.every((region, p) => region === regions[p - (p % 1400)])).toBe(true);
  expect(new Set(regions).size).toBe(5);
});

it('finds the few valid pixels of a large frame, and has no atoms where there are none', async () => {
  const shape = { width: 1000, height: 600, depth: 1 };
  const mask = new Uint8Array(pixelCount(shape));
  const data = new Float32Array(mask.length).map((_, p) => (p % 1000 < 910 ? 1e-6 : 2e-6));
  expect(readTree((await build(sourceOf(shape, data, mask))).frames[0]).atoms).toBe(0);
  for (let y = 300; y < 310; y++) mask.fill(1, 1000 * y + 900, 1000 * y + 920);
  expect([...readTree((await build(sourceOf(shape, data, mask))).frames[0]).areas]).toEqual([0, 100, 100]);
});

it('refuses a mask that leaves more specks than the memory has room for', async () => {
  const shape = { width: 701, height: 700, depth: 1 };
  const source = sourceOf(
    shape,
    generate('noise', shape),
    new Uint8Array(pixelCount(shape)).map((_, p) => p % 2),
  );
  const { arenas, values, most } = mergeNeed(source, { connectivity: 4 }, 1);
  await expect(build(source, {}, { memory: arenas + values + most })).rejects.toThrow(/image: needs ‘memory’/);
});

it('refuses a bad grain and too large an image, and stops on a signal', async () => {
  const source = sourceOf({ width: 9, height: 9 }, new Uint8Array(81));
  expect(() => mergeNeed(source, { connectivity: 4, grain: 0.5 }, 1)).toThrow(/‘grain’ must be a whole number/);
  const huge = { ...source, width: 30_000, height: 30_000 };
  expect(() => mergeNeed(huge, { connectivity: 4, grain: 8 }, 1)).toThrow(/too many atoms to merge with ‘grain’ 8/);
  expect(() => mergeNeed({ ...huge, width: 150_000 }, { connectivity: 4 }, 1)).toThrow(/at most 4294967295/);
  await expect(build(source, {}, { signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
});
