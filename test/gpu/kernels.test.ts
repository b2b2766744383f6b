import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { generate } from '../../src/core/raster/generate.js';
import { Batcher } from '../../src/gpu/batcher.js';
import { findDevice, type OpenDevice } from '../../src/gpu/devices.js';
import { missingPackages } from '../../src/gpu/packages.js';
import { gradientsByDefinition } from '../support/definitions.js';
import { describeOnDevice, expectAsCpu, requestOf } from '../support/gpu.js';
import { anyImage } from '../support/rasters.js';

const APIS = { wgsl: /^WGSL on WebGPU/, gpujs: /^gpu\.js on WebGPU/, gl: /^gpu\.js on headless GL/ };
const row = (data) => requestOf({ data, width: data.length });
const noise = (spec, options) => requestOf({ ...spec, data: generate('noise', spec) }, options);

/** Pairs of floats with near or far exponents, so that sums cancel, carry, tie, underflow and overflow. */
function floatPairs(count, [lowest, highest]) {
  const random = seededRandom(7);
  const below = (limit) => Math.floor(random() * limit);
  const bits = new Uint32Array(2 * count);
  for (let i = 0; i < bits.length; i++) {
    const near = ((bits[i - 1] >>> 23) & 255) + below(60) - 30;
    const exponent = Math.max(lowest, Math.min(highest, i % 2 ? near : lowest + below(highest - lowest + 1)));
    const sparse = [below(2 ** 23), 0, 2 ** 23 - 1, 1 << below(23), below(8) << below(21)][below(5)];
    bits[i] = (below(2) << 31) | (exponent << 23) | sparse;
  }
  return new Float32Array(bits.buffer);
}

function kernelSuite(path) {
  let open: OpenDevice;
  let batcher: Batcher;
  beforeAll(async () => {
    open = await findDevice([path]);
    expect(open).toHaveProperty('device');
    batcher = new Batcher(open);
  });
  afterAll(() => open.link?.close());

  const expectExact = async (request) => expectAsCpu(await batcher.compute(request), request);
  /** WGSL does all of these; gpu.js must hand them back, and not round them. */
  const expectExactOnlyInWgsl = async (request, reason) =>
    path === 'wgsl' ? expectExact(request) : expect((await batcher.compute(request)).declined).toMatch(reason);

  // The device's process fails if gpu.js swaps in a kernel of another mode, so no test below can pass on a fallback.
  it('runs on the API that it names', () => expect(open.device.api).toMatch(APIS[path]));

  it('follows the definitions for every type, metric, connectivity and mask', async () => {
    const typesRun = new Set();
    await fc.assert(
      fc.asyncProperty(anyImage(19, 7), async ({ raster, options }) => {
        const outcome = await batcher.compute(requestOf(raster, options));
        const type = raster.data.constructor.name;
        const summed = raster.bands > 1 && options.metric !== 'linf';
        if (type === 'Float64Array' || (type === 'Float32Array' && summed))
          return void expect(outcome.declined).toMatch('f64');
        const wide = raster.data.BYTES_PER_ELEMENT === 4;
        const squared = summed && options.metric === 'l2';
        const mayDecline = path === 'wgsl' ? wide && squared : wide || (squared && raster.data.BYTES_PER_ELEMENT > 1);
        if (mayDecline && outcome.declined) return;
        expect(outcome.declined).toBeUndefined();
        expect({ gradient: [...outcome.gradient], range: [...outcome.range] }).toEqual(
          gradientsByDefinition(raster, options),
        );
        typesRun.add(type);
      }),
      { seed: 4, numRuns: 200, endOnFailure: true },
    );
    expect(typesRun.size).toBe(7);
  });

  it('rounds f32 differences as the CPU does', () =>
    expectExact(requestOf({ data: floatPairs(20_000, [24, 253]), width: 200, height: 200 })));

  it('never flushes a denormal or loses an overflow', async () => {
    for (const exponents of [
      [0, 2],
      [0, 30],
      [250, 254],
      [0, 254],
    ])
      await expectExactOnlyInWgsl(
        requestOf({ data: floatPairs(5000, exponents), width: 100, height: 100 }),
        /denormal/,
      );
    // Both are normal, and their difference is not.
    await expectExactOnlyInWgsl(row(Float32Array.of(2 ** -104, 2 ** -104 + 2 ** -127)), /denormal/);
  });

  it('keeps masked NaN and infinities out of their neighbours, and gives no -0', () =>
    expectExact(
      requestOf({ data: Float32Array.of(1, NaN, 3, -0, 0, -0, Infinity, 8, -Infinity), width: 3, height: 3 }),
    ));

  it('never rounds integers above 2^24', async () => {
    await expectExact(row(Uint32Array.of(0, 2 ** 24 - 1, 1)));
    await expectExactOnlyInWgsl(row(Uint32Array.of(2 ** 24, 2 ** 24 + 1, 2 ** 32 - 1, 0)), /2\^24/);
    await expectExactOnlyInWgsl(row(Int32Array.of(1 - 2 ** 24, 2 ** 24 - 2)), /2\^24/);
    await expectExactOnlyInWgsl(noise({ width: 9, height: 7, bands: 4, type: 'i32' }, { metric: 'l1' }), /2\^24/);
    await expectExactOnlyInWgsl(noise({ width: 9, height: 7, bands: 13, type: 'u16' }, { metric: 'l2' }), /2\^24/);
  });

  it('sums squares exactly below 2^53, and declines from there', async () => {
    const pair = (...bands) =>
      requestOf({ data: Uint32Array.from(bands.flatMap((v) => [0, v])), width: 2, bands: 2 }, { metric: 'l2' });
    await expectExactOnlyInWgsl(pair(2 ** 26, 2 ** 26 - 1), /2\^24/);
    for (const request of [pair(2 ** 26, 2 ** 26), pair(2 ** 32 - 1, 2 ** 32 - 1)])
      expect((await batcher.compute(request)).declined).toMatch(/2\^(24|53)/);
  });

  it('takes 1,024 bands and declines more', async () => {
    await expectExact(noise({ width: 5, height: 3, bands: 1024 }, { metric: 'l1', connectivity: 8 }));
    expect((await batcher.compute(noise({ width: 2, height: 2, bands: 1025 }))).declined).toMatch('1024 bands');
  });

  it('leaves no seam in a block that is larger than the device allows', async () => {
    const small = new Batcher({ link: open.link, limits: { ...open.limits, batchBytes: 4000 } });
    const masked = (spec) => ({
      ...spec,
      mask: generate('noise', { ...spec, bands: 1, type: 'u8', seed: 9 }).map((v) => v >> 5),
    });
    const requests = [
      noise({ width: 61, height: 47 }, { range: false }),
      noise(masked({ width: 45, height: 31, bands: 3 }), { connectivity: 8, metric: 'l2' }),
      noise(masked({ width: 13, height: 11, depth: 17, type: 'i16' }), { connectivity: 6 }),
    ];
    // Most blocks do not start at the origin.
    requests[1].pixels.box = { ...requests[1].pixels.box, x: 1024, y: 7 };
    for (const request of requests) expectAsCpu(await small.compute(request), request);
  });

  it('takes a row longer than any texture', () => expectExact(noise({ width: 70_001, height: 1 })));

  it('sends blocks that wait together as one batch, and keeps them apart', async () => {
    const sizes = [];
    const link = { run: (batch) => sizes.push(batch.pieces.length) && open.link.run(batch) };
    const counted = new Batcher({ link, limits: open.limits });
    const requests = Array.from({ length: 24 }, (_, seed) =>
      noise({ width: 1 + seed, height: 3, type: ['u8', 'i16', 'f32'][seed % 3], seed }, { range: seed % 2 === 0 }),
    );
    const outcomes = await Promise.all(requests.map((request) => counted.compute(request)));
    for (const [index, request] of requests.entries()) expectAsCpu(outcomes[index], request);
    expect(sizes).toEqual([24]);
  });
}

describeOnDevice('WGSL', () => kernelSuite('wgsl'));
describeOnDevice('gpu.js on WebGPU', () => kernelSuite('gpujs'));
// gl compiles for minutes, so neither a checkout nor CI has it.
describe.skipIf(missingPackages('gl').length > 0)('gpu.js on headless GL', () => kernelSuite('gl'));
