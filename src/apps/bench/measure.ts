import { Bench } from 'tinybench';
import { constrainedConnectivity } from '../../api/index.js';
import { messageOf } from '../../core/errors.js';
import type { GradientRequest, Gradients } from '../../core/raster/gradient-stage.js';
import { simdGradients } from '../../engine/gradient.js';
import type { Batcher } from '../../gpu/batcher.js';
import { sameGradients } from '../../gpu/levels.js';
import type { Path, Phases } from '../../gpu/protocol.js';
import { plainGradients } from './plain.js';

interface Contender {
  path: Path;
  batcher: Batcher;
}

/** Times are median seconds. */
interface Timing {
  /** Whether the output equals plain JavaScript's, byte for byte. */
  agrees: boolean;
  /** From pixels in this process to gradients and ranges in this process. */
  seconds: number;
  /** Inside the device's process, from separate runs that wait after each phase. */
  phases?: Phases;
  /** Of a job that spends `seconds` on this stage and `restSeconds` on all else. */
  share: number;
}

export type Measurement = { backend: 'plain' | 'simd' | Path } & (Timing | { declined: string } | { failed: string });

export interface Measured {
  /** What W¹ and W² take on one thread, in memory, besides the gradient. */
  restSeconds: number;
  backends: Measurement[];
}

const LEAST_RUNS = 3;

/** The caller has run `work` once, which is its warm-up. */
async function medianSeconds(work: () => unknown, budget: number): Promise<number> {
  const bench = new Bench({ time: 1000 * budget, iterations: LEAST_RUNS, warmup: false, throws: true });
  // Stated, or tinybench finds out by one more call.
  bench.add('work', async () => void (await work()), { async: true });
  const [{ result }] = await bench.run();
  if (result.state !== 'completed') throw new Error(`the measurement ended as ${result.state}`);
  return result.latency.p50 / 1000;
}

async function medianPhases(batcher: Batcher, request: GradientRequest): Promise<Phases> {
  const runs: Phases[] = [];
  try {
    while (runs.length < LEAST_RUNS) {
      batcher.phases = { upload: 0, compute: 0, readback: 0 };
      runs.push(batcher.phases);
      await batcher.compute(request);
    }
  } finally {
    batcher.phases = undefined;
  }
  const median = (phase: keyof Phases): number => runs.map((run) => run[phase]).sort((a, b) => a - b)[LEAST_RUNS >> 1];
  return { upload: median('upload'), compute: median('compute'), readback: median('readback') };
}

async function restOfJob(request: GradientRequest, budget: number): Promise<number> {
  const { pixels, connectivity, metric } = request;
  const { width, height, depth } = pixels.box;
  const raster = { data: pixels.data, width, height, depth, bands: pixels.bands, mask: pixels.mask };
  const job = (): Promise<unknown> => constrainedConnectivity(raster, { connectivity, metric, threads: 1 });
  await job();
  const gradient = await medianSeconds(() => simdGradients({ ...request, range: false }), budget);
  return Math.max(0, (await medianSeconds(job, budget)) - gradient);
}

/** Spends at least `budget` seconds on each back end. */
export async function measure(request: GradientRequest, contenders: Contender[], budget: number): Promise<Measured> {
  const [expected, simd] = [plainGradients(request), simdGradients(request)];
  const restSeconds = await restOfJob(request, budget);
  const time = async (first: Gradients, work: () => unknown): Promise<Timing> => {
    const seconds = await medianSeconds(work, budget);
    return { agrees: sameGradients(first, expected), seconds, share: seconds / (seconds + restSeconds) };
  };

  const backends: Measurement[] = [
    { backend: 'plain', ...(await time(expected, () => plainGradients(request))) },
    { backend: 'simd', ...(await time(simd, () => simdGradients(request))) },
  ];
  for (const { path: backend, batcher } of contenders)
    try {
      const first = await batcher.compute(request);
      if ('declined' in first) backends.push({ backend, declined: first.declined });
      else {
        const timing = await time(first, () => batcher.compute(request));
        backends.push({ backend, ...timing, phases: await medianPhases(batcher, request) });
      }
    } catch (error) {
      backends.push({ backend, failed: messageOf(error) });
    }
  return { restSeconds, backends };
}
