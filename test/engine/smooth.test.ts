// In an image with no noise, components on the borders widen at nearly every pixel, and contexts leave most of that out.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { wholeBox } from '../../src/core/raster/box.js';
import { allocate, bytesOf, isShared } from '../../src/core/raster/samples.js';
import { solveInMemory } from '../../src/engine/in-memory.js';
import { inlineRunner } from '../../src/runtime/task.js';
import { watershedsByDefinition } from '../support/definitions.js';

/** Of coordinates from 0 to 1, less those of a centre. */
const SURFACES = {
  paraboloid: (x, y, z) => 1.3 * x * x + y * y + 0.7 * z * z,
  saddle: (x, y, z) => 2 + x * x - y * y + z * x,
  cone: (x, y, z) => Math.hypot(x, y, z),
  waves: (x, y, z) => 3 + Math.sin(9 * x + y) * Math.cos(7 * y + z) + x,
  exponential: (x, y, z) => Math.exp(3 * x + 2 * y + z) / 400,
};

function smoothImage(surface, { width, height, depth }, type, bands, centre) {
  const data = allocate(type, bands * width * height * depth);
  const scale = { u16: 1e4, u32: 1e8 }[type] ?? 1;
  for (let band = 0, i = 0; band < bands; band++)
    for (let z = 0; z < depth; z++)
      for (let y = 0; y < height; y++)
        for (let x = 0; x < width; x++)
          data[i++] = scale * SURFACES[surface](x / width - centre, y / height - 0.56 + band / 3, z / depth - 0.3);
  return { width, height, depth, bands, data };
}

function solve(raster, options, runner = inlineRunner) {
  const box = wholeBox(raster);
  return solveInMemory({ ...raster, box }, { problem: { image: box, bands: raster.bands, ...options }, runner });
}

async function expectSameAtTile(tile, raster, options) {
  const [whole, divided] = [await solve(raster, options), await solve(raster, { ...options, tile })];
  for (const name of ['w1', 'w2'])
    expect(Buffer.compare(bytesOf(whole[name].data), bytesOf(divided[name].data))).toBe(0);
}

// Tiles smaller than a user can ask for make several blocks of an image that brute force can solve.
it('gives the maps of the definitions across blocks', async () => {
  const raster = smoothImage('paraboloid', { width: 44, height: 35, depth: 1 }, 'f32', 1, 0.437);
  const { w1, w2 } = await solve(raster, { type: 'f32', connectivity: 4, metric: 'linf', tile: 2 });
  expect({ w1: [...w1.data], w2: [...w2.data] }).toEqual(watershedsByDefinition(raster));
});

it('gives the bytes of a single tile, for any type, connectivity and metric', async () => {
  const cases = fc.record({
    surface: fc.constantFrom(...Object.keys(SURFACES)),
    type: fc.constantFrom('u16', 'u32', 'f32', 'f64'),
    connectivity: fc.constantFrom(4, 8, 6),
    metric: fc.constantFrom('linf', 'l2'),
    bands: fc.integer({ min: 1, max: 2 }),
    centre: fc.constantFrom(0, 0.437, 0.5),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ surface, type, bands, centre, ...options }) => {
      const shape =
        options.connectivity === 6 ? { width: 27, height: 24, depth: 21 } : { width: 117, height: 99, depth: 1 };
      await expectSameAtTile(3, smoothImage(surface, shape, type, bands, centre), { ...options, type });
    }),
    { seed: 1, numRuns: 25, endOnFailure: true },
  );
});

it.each(Object.keys(SURFACES))('gives the bytes of one block when summaries take many batches: %s', async (surface) => {
  const raster = smoothImage(surface, { width: 700, height: 500, depth: 1 }, 'f32', 1, 0.437);
  await expectSameAtTile(20, raster, { type: 'f32', connectivity: 4, metric: 'linf' });
});

it('tells the blocks fewer events than they have pixels, and shares no memory when it runs inline', async () => {
  const raster = smoothImage('paraboloid', { width: 600, height: 600, depth: 1 }, 'f32', 1, 0.437);
  const contexts = [];
  const run = (task, input) => {
    if (input.block && input.context)
      contexts.push(input.context.events.pieces.reduce((sum, { length }) => sum + length, 0));
    return inlineRunner.run(task, input);
  };
  const { w1 } = await solve(
    raster,
    { type: 'f32', connectivity: 4, metric: 'linf', tile: 8 },
    { ...inlineRunner, run },
  );
  const eventBytes = 20;
  expect(contexts.length).toBeGreaterThan(60);
  expect(contexts.reduce((sum, bytes) => sum + bytes) / eventBytes).toBeLessThan(raster.data.length);
  expect(isShared(w1.data)).toBe(false);
});
