import { expect } from 'vitest';
import { pixelCount, wholeBox } from '../../src/core/raster/box.js';
import { simdGradients } from '../../src/engine/gradient.js';
import { findDevice } from '../../src/gpu/devices.js';
import { describeNeeding } from './needs.js';

const found = await findDevice(['wgsl']);
if (!Array.isArray(found)) await found.link.close();

export const describeOnDevice = (name, suite) =>
  describeNeeding('a WebGPU device, such as the one in chromium-common', !Array.isArray(found), name, suite);

/** A request as the engine makes it: NaN and ±Inf stay among the samples, and are masked. */
export function requestOf({ data, width, height = 1, depth = 1, bands = 1, mask }, options = {}) {
  const box = wholeBox({ width, height, depth });
  const count = pixelCount(box);
  let valid = mask;
  data.forEach((sample, index) => {
    if (Number.isFinite(sample)) return;
    valid ??= new Uint8Array(count).fill(1);
    valid[index % count] = 0;
  });
  return { pixels: { box, bands, data, mask: valid }, connectivity: 4, metric: 'linf', range: true, ...options };
}

/** The same types and the same bytes as the SIMD kernels give. */
export function expectAsCpu(outcome, request) {
  const expected = simdGradients(request);
  expect(outcome.declined).toBeUndefined();
  for (const map of ['gradient', 'range']) {
    expect(outcome[map]?.constructor, map).toBe(expected[map]?.constructor);
    expect(outcome[map]?.length, map).toBe(expected[map]?.length);
    const wrong = expected[map]?.findIndex((level, index) => !Object.is(level, outcome[map][index])) ?? -1;
    expect(outcome[map]?.[wrong], `${map}[${wrong}]`).toBe(expected[map]?.[wrong]);
  }
}
