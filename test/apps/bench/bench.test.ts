import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { isSound } from '../../../src/apps/bench/bench.js';
import { measure } from '../../../src/apps/bench/measure.js';
import { plainGradients } from '../../../src/apps/bench/plain.js';
import { formatBench } from '../../../src/apps/bench/table.js';
import { describeMachine } from '../../../src/gpu/machine.js';
import { ROOT, ultrashed } from '../../support/cli.js';
import { gradientsByDefinition } from '../../support/definitions.js';
import { describeOnDevice, requestOf } from '../../support/gpu.js';
import { anyImage } from '../../support/rasters.js';

it('has a reference that follows the definitions', () => {
  fc.assert(
    fc.property(anyImage(12, 5), ({ raster, options }) => {
      const { gradient, range } = plainGradients(requestOf(raster, options));
      expect({ gradient: [...gradient], range: [...range] }).toEqual(gradientsByDefinition(raster, options));
    }),
    { seed: 2, numRuns: 200, endOnFailure: true },
  );
});

it('shows up a back end that is wrong in one bit, or fails', async () => {
  const request = requestOf({ data: Float32Array.of(1, 1, 1, 4), width: 4 });
  const wrong = plainGradients(request);
  wrong.range[0] = -0;
  const reportOn = async (compute) => ({
    machine: describeMachine(),
    devices: [{ backend: 'wgsl', name: 'SwiftShader', api: 'WebGPU', software: true }],
    cases: [{ ...request.pixels.box, ...(await measure(request, [{ path: 'wgsl', batcher: { compute } }], 0)) }],
  });
  for (const [compute, sound, shown] of [
    [async () => plainGradients(request), true, /wgsl \(software\).* same[\s\S]*nothing about a real GPU/],
    [async () => wrong, false, /wgsl \(software\).* DIFFERS/],
    [() => Promise.reject(new Error('gone')), false, /FAILED: gone/],
  ]) {
    const report = await reportOn(compute);
    expect(isSound(report)).toBe(sound);
    expect(formatBench(report)).toMatch(shown);
  }
});

it.each([
  [['--sizes', '256,100000'], 2, '--sizes'],
  [['--types', 'u12'], 2, '--types'],
  [['--seconds', '-1'], 2, '--seconds'],
  [['a.png', '--types', 'u8'], 2, 'generated images'],
  [['absent.png'], 1, 'absent.png'],
])('refuses bench %s', (args, status, cause) => {
  expect(ultrashed(['bench', ...args])).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(cause) });
});

describeOnDevice('bench', () => {
  const backendsOf = ({ backends }) => Object.fromEntries(backends.map((row) => [row.backend, row]));
  const bench = (...args) => {
    const { status, stdout, stderr } = ultrashed(['bench', ...args, '--seconds', 0, '--json']);
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  };

  it('measures each size and type on each back end, with the phases apart', () => {
    const { devices, cases } = bench('--sizes', '9,33', '--types', 'u16,f64');
    expect(devices[0]).toMatchObject({ backend: 'wgsl', name: expect.any(String), software: expect.any(Boolean) });
    expect(cases.map(({ width, type }) => `${width} ${type}`)).toEqual(['9 u16', '9 f64', '33 u16', '33 f64']);
    const { plain, simd, wgsl, gpujs } = backendsOf(cases[2]);
    for (const { agrees, seconds, share } of [plain, simd, wgsl, gpujs])
      expect([agrees, seconds > 0, share]).toEqual([true, true, seconds / (seconds + cases[2].restSeconds)]);
    for (const { phases } of [wgsl, gpujs])
      expect(Math.min(phases.upload, phases.compute, phases.readback)).toBeGreaterThan(0);
    expect(backendsOf(cases[3]).wgsl.declined).toMatch('f64');
  });

  it("measures a user's file", () => {
    const [image] = bench(join(ROOT, 'datasets/soille-7x7.png'), '--connectivity', 8).cases;
    expect(image).toMatchObject({ width: 7, height: 7, connectivity: 8 });
    expect(backendsOf(image).wgsl.agrees).toBe(true);
  });
});
