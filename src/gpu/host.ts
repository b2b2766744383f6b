// The entry point of the process that owns a device. Drivers crash, hang at exit, print, and read their settings from
// the environment; in a process of their own, none of that reaches the job.
import { messageOf } from '../core/errors.js';
import { wholeBox } from '../core/raster/box.js';
import type { Batch, Computed, Kernels, Reply } from './protocol.js';

/** Differences that round up, down, and both ways from a tie. */
const PROBE = Float32Array.of(1, 2 ** -26, 1, -(2 ** -24), 1 + 2 ** -23, 0.1, -1e6, 0.7, 0.7);

async function open(path: string, gles: boolean): Promise<Kernels> {
  if (path === 'wgsl') return (await import('./wgsl.js')).openWgsl(gles);
  const { openGl, openGpuJs } = await import('./gpujs.js');
  return path === 'gl' ? openGl() : openGpuJs(gles);
}

async function compute(kernels: Kernels, { pieces, timed }: Batch): Promise<Computed> {
  const phases = { upload: 0, compute: 0, readback: 0 };
  let last = performance.now();
  const outcomes = await kernels.run(pieces, async (phase) => {
    if (!timed) return;
    await kernels.idle();
    const now = performance.now();
    phases[phase] += (now - last) / 1000;
    last = now;
  });
  return { outcomes, phases };
}

/** Turns away a device that computes nothing, or rounds otherwise than the CPU. */
async function probe(kernels: Kernels): Promise<void> {
  const pixels = { box: wholeBox({ width: PROBE.length, height: 1, depth: 1 }), bands: 1, data: PROBE };
  const piece = { pixels, connectivity: 4, metric: 'linf', range: false } as const;
  const [outcome] = (await compute(kernels, { pieces: [piece], timed: false })).outcomes;
  const expected = PROBE.subarray(1).map((next, x) => Math.abs(next - PROBE[x]));
  if ('declined' in outcome || expected.some((level, x) => level !== outcome.gradient[x]))
    throw new Error(`${kernels.device.name} gives wrong results on a test row`);
}

function send(reply: Reply): void {
  // The callback swallows the error of writing to a job that has gone.
  process.send?.(reply, () => {});
}

async function start(): Promise<Kernels> {
  const kernels = await open(process.argv[2], process.argv[3] === 'gles');
  await probe(kernels);
  send({ device: kernels.device, limits: kernels.limits, idleBytes: process.memoryUsage.rss() });
  return kernels;
}

// A signal to the whole process group is the job's to act on. This process ends with the job, however that ends, and
// skips the drivers' exit handlers.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
const end = (): boolean => process.kill(process.pid, 'SIGKILL');
process.on('disconnect', end);
if (!process.connected) end();

const fail = (error: unknown): void => send({ failure: messageOf(error) });
let turn = start();
turn.catch(fail);
process.on('message', (batch: Batch) => {
  turn = turn.then(async (kernels) => {
    send(await compute(kernels, batch));
    return kernels;
  });
  turn.catch(fail);
});
