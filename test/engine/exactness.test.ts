import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { constrainedConnectivity } from '../../src/api/index.js';
import { generate, IMAGE_KINDS } from '../../src/core/raster/generate.js';
import { watershedsByDefinition } from '../support/definitions.js';
import { anyImage } from '../support/rasters.js';

async function watersheds(raster, options) {
  const { w1, w2 } = await constrainedConnectivity(raster, { threads: 2, ...options });
  return { w1: [...w1.data], w2: [...w2.data] };
}

async function bytes(raster, options) {
  const { w1, w2 } = await constrainedConnectivity(raster, options);
  return Buffer.concat([w1, w2].map(({ data }) => new Uint8Array(data.buffer)));
}

describe('W¹ and W²', () => {
  it('give a component its range only once its level is complete', async () => {
    expect(await watersheds({ data: Uint8Array.of(0, 1, 2, 4, 20), width: 5, height: 1 })).toEqual({
      w1: [1, 1, 2, 16, 0, 0, 0, 0, 0, 0],
      w2: [2, 2, 4, 20, 0, 0, 0, 0, 0, 0],
    });
  });

  it('equal the definitions on images of many tiles', async () => {
    await fc.assert(
      fc.asyncProperty(anyImage(26, 11), async ({ raster, options }) => {
        expect(await watersheds(raster, { ...options, tile: 8 })).toEqual(watershedsByDefinition(raster, options));
      }),
      { seed: 1, numRuns: 150, endOnFailure: true },
    );
  });

  // At tile 8 this size makes several blocks, cut both ways, under three levels of merges.
  it.each(
    IMAGE_KINDS.flatMap((kind) => [
      [kind, 4],
      [kind, 8],
    ]),
  )('equal the definitions across blocks: %s, %i-connected', async (kind, connectivity) => {
    const size = { width: 171, height: 123 };
    const raster = { ...size, data: generate(kind, size) };
    expect(await watersheds(raster, { connectivity, tile: 8 })).toEqual(
      watershedsByDefinition(raster, { connectivity }),
    );
  });

  it('see a plateau that lies over the corners of many tiles as one component', async () => {
    const size = { width: 70, height: 70 };
    const data = generate('noise', size).map((value, p) =>
      Math.abs((p % 70) - Math.floor(p / 70)) < 2 ? 100 : value >> 2,
    );
    expect(await watersheds({ ...size, data }, { tile: 8 })).toEqual(watershedsByDefinition({ ...size, data }));
  });

  it('count values that differ by too little for l2 to square', async () => {
    const data = Float64Array.from({ length: 24 }, (_, i) => (i % 12) * 1e-162);
    const raster = { data, width: 12, height: 1, bands: 2 };
    const expected = watershedsByDefinition(raster, { metric: 'l2' });
    expect([expected.w1[0], expected.w2[0] > 0]).toEqual([0, true]);
    expect(await watersheds(raster, { metric: 'l2' })).toEqual(expected);
  });

  // The largest tile holds these images whole, which is the case that the definitions have just confirmed.
  it('are the same bytes for every tile size and thread count', async () => {
    await fc.assert(
      fc.asyncProperty(
        anyImage(181, 31),
        fc.integer({ min: 8, max: 14 }),
        fc.integer({ min: 1, max: 3 }),
        async (image, tile, threads) => {
          const whole = await bytes(image.raster, { ...image.options, tile: 1000, threads: 1 });
          expect(whole.equals(await bytes(image.raster, { ...image.options, tile, threads }))).toBe(true);
        },
      ),
      { seed: 2, numRuns: 150, endOnFailure: true },
    );
  });

  it.each([
    [200_000, 1, 1],
    [1, 200_000, 1],
    [1, 1, 200_000],
    [70_000, 2, 2],
    [1500, 900, 1],
    [130, 120, 110],
  ])('are the same bytes at the default, the largest and a small tile on %i×%i×%i', async (width, height, depth) => {
    const size = { width, height, depth };
    const raster = { ...size, data: generate('textured', { ...size, type: 'u16' }) };
    const small = await bytes(raster, { tile: 20 });
    expect(small.equals(await bytes(raster, {}))).toBe(true);
    expect(small.equals(await bytes(raster, { tile: 1e6 }))).toBe(true);
  });
});
