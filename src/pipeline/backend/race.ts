// The short measurement on which `auto` decides.

import { pixelCount, wholeBox } from '../../core/raster/box.js';
import { generate } from '../../core/raster/generate.js';
import type { GradientRequest } from '../../core/raster/gradient-stage.js';
import { simdGradients } from '../../engine/gradient.js';
import type { Batcher } from '../../gpu/batcher.js';
import { sameGradients } from '../../gpu/levels.js';
import type { Workload } from './workload.js';

const SAMPLE_VALUES = 2 ** 20;
const ROUNDS = 3;
/** No further round starts after this. */
const PATIENCE_MS = 300;
/** Blocks in flight at once, as in a job. */
const BLOCKS = 4;

export function sampleOf({ type, bands, connectivity, metric, range }: Workload): GradientRequest {
  const depth = connectivity === 6 ? 16 : 1;
  const side = Math.ceil(Math.sqrt(SAMPLE_VALUES / bands / depth));
  const box = wholeBox({ width: side, height: side, depth });
  return { pixels: { box, bands, data: generate('noise', { ...box, bands, type }) }, connectivity, metric, range };
}

/** The best of a few rounds, which leaves out compilation. */
async function bestSeconds(work: () => unknown): Promise<number> {
  const deadline = performance.now() + PATIENCE_MS;
  let best = Number.POSITIVE_INFINITY;
  for (let round = 0; round < ROUNDS && performance.now() < deadline; round++) {
    const start = performance.now();
    await work();
    best = Math.min(best, (performance.now() - start) / 1000);
  }
  return best;
}

/** Seconds a pixel, when every thread does its share. */
export async function cpuPace(sample: GradientRequest, threads: number): Promise<number> {
  return (await bestSeconds(() => simdGradients(sample))) / pixelCount(sample.pixels.box) / threads;
}

/** Seconds a pixel, there and back. Infinite if the device declines the sample or gets it wrong. */
export async function devicePace(sample: GradientRequest, batcher: Batcher): Promise<number> {
  const outcome = await batcher.compute(sample);
  if ('declined' in outcome || !sameGradients(outcome, simdGradients(sample))) return Number.POSITIVE_INFINITY;
  const seconds = await bestSeconds(() => Promise.all(Array.from({ length: BLOCKS }, () => batcher.compute(sample))));
  return seconds / BLOCKS / pixelCount(sample.pixels.box);
}
