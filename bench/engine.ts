// `npm run bench -- engine`: the library call, from pixels in memory to W¹ and W².
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Bench } from 'tinybench';
import yargs from 'yargs';
import { hideBin } from 'yargs/helpers';
import { type Connectivity, constrainedConnectivity, type UltrametricWatersheds } from '#dist/src/api/index.js';
import { problemOf } from '../src/api/problem.js';
import { pixelCount } from '../src/core/raster/box.js';
import { bytesOf } from '../src/core/raster/samples.js';
import { type BenchImage, benchImage, DEFAULT_IMAGES } from './images.js';
import { AGAINST_HELP, RawImage } from './outside.js';
import { mergeChain, profile } from './profile.js';

const flags = yargs(hideBin(process.argv))
  .usage('npm run bench -- engine [FILE | KIND:WxH[xD][:TYPE[:BANDS]]]...')
  .options({
    against: { type: 'string', describe: AGAINST_HELP },
    threads: { type: 'number', default: 2 },
    runs: { type: 'number', default: 5 },
    tile: { type: 'number' },
    connectivity: { type: 'number', choices: [4, 8, 6] },
    bands: { type: 'string', describe: 'The bands of a file, such as 2 or 1,3' },
    mirror: { type: 'number', describe: 'Repeat a file this many times along each side' },
  })
  .example('npm run bench -- engine photo.jpg --bands 2 --against ./reference', '')
  .strictOptions()
  .parseSync();

const WARM_UPS = 2;

function median(all: number[]): number {
  const values = all.slice(WARM_UPS);
  return values.sort((a, b) => a - b)[values.length >> 1];
}

function mean(all: number[]): number {
  const values = all.slice(WARM_UPS);
  return values.reduce((sum, value) => sum + value) / values.length;
}

/** Times `ours` in turns with `other`, so that drift hits both alike. Gives seconds, after a warm-up. */
async function alternate(
  ours: () => Promise<unknown>,
  runs: number,
  other: () => Promise<void>,
): Promise<Record<'p50' | 'mean' | 'min' | 'max', number>> {
  const bench = new Bench({ iterations: runs, time: 0, warmupIterations: WARM_UPS, warmupTime: 0, throws: true });
  const [{ result }] = await bench.add('ours', ours, { async: true, afterEach: other }).run();
  if (result.state !== 'completed') throw new Error('the benchmark did not complete');
  const { p50, mean, min, max } = result.latency;
  return { p50: p50 / 1000, mean: mean / 1000, min: min / 1000, max: max / 1000 };
}

function sameMaps({ w1, w2 }: UltrametricWatersheds, others: Uint8Array[]): boolean {
  return [w1, w2].every(({ data }, i) => Buffer.compare(bytesOf(data), others[i]) === 0);
}

async function measure({ name, load }: BenchImage, folder: string): Promise<void> {
  const { threads, tile, against, runs } = flags;
  const image = await load();
  const pixels = pixelCount(image.box);
  const problem = problemOf(image, { tile, connectivity: flags.connectivity as Connectivity });
  const call = (options: { threads: number; tile?: number }): Promise<UltrametricWatersheds> =>
    constrainedConnectivity({ ...image, ...image.box }, { connectivity: problem.connectivity, tile, ...options });
  const raw = new RawImage(image, problem.connectivity, folder);

  const callers = Array.from({ length: threads }, () => raw.startCaller(tile));
  const [caller] = callers;
  const timed = (): Promise<unknown> => caller.call(threads);
  const alone: number[] = [];
  const busy: number[] = [];
  const theirs: number[] = [];
  // Processes that share nothing show how far the machine itself scales.
  const apart: number[] = [];
  const shared = await alternate(timed, runs, async () => {
    const one = await caller.call(1);
    alone.push(one.seconds);
    busy.push(one.busy);
    const all = await Promise.all(callers.map((each) => each.call(1)));
    apart.push(1 / all.reduce((sum, { seconds }) => sum + 1 / seconds, 0));
  });
  const beside = against && (await alternate(timed, runs, async () => void theirs.push(raw.time(against))));
  for (const each of callers) each.stop();

  const ours = await call({ threads });
  // Counted on a warm call, since starting the other processes has write-protected this one's pages.
  const faultsBefore = process.resourceUsage().minorPageFault;
  await call({ threads });
  const faults = process.resourceUsage().minorPageFault - faultsBefore;
  const retiled = await call({ threads: 1, tile: 29 });
  const outside = against ? raw.maps(against) : undefined;
  if (!sameMaps(ours, [bytesOf(retiled.w1.data), bytesOf(retiled.w2.data)]))
    throw new Error(`${name}: the maps depend on the tiling`);
  if (outside && !sameMaps(ours, outside)) throw new Error(`${name}: the maps differ from those of ${against}`);
  const stages = await profile(image, problem, threads);
  const chain = await mergeChain(image, problem, threads);

  const rate = (seconds: number): string => (pixels / seconds / 1e6).toPrecision(3);
  const share = (seconds: number): string => `${((100 * seconds) / median(alone)).toFixed(1)}%`;
  // Where a core is now fast and now slow, one thread's median jumps between the two speeds, and its mean does not.
  const gain = (meanSeconds: number, medianSeconds: number): string =>
    `${(mean(alone) / meanSeconds).toFixed(2)}× one thread (by medians ${(median(alone) / medianSeconds).toFixed(2)})`;
  const lines = {
    [`${threads} threads`]: `${rate(shared.p50)} Mpx/s (${rate(shared.max)} to ${rate(shared.min)} in ${runs} runs)`,
    'page faults': `${faults} in a call, or ${((1000 * faults) / pixels).toFixed(2)} for 1,000 pixels`,
    '1 thread': `${rate(median(alone))} Mpx/s`,
    scaling: `${threads} threads make ${gain(shared.mean, shared.p50)}`,
    machine: `${threads} separate processes make ${gain(mean(apart), median(apart))}`,
    ...(beside && {
      against: `${rate(median(theirs))} Mpx/s; beside it we make ${rate(beside.p50)}, or ${(median(theirs) / beside.p50).toFixed(1)}× that`,
    }),
    serial: `${share(median(busy) + chain)}: main thread ${share(median(busy))}, longest chain of merges ${share(chain)}`,
    'ns a pixel': Object.entries(stages)
      .map(([stage, time]) => `${stage} ${time.toFixed(1)}`)
      .join(', '),
    'peak memory': `${(raw.peakMemory(threads, tile) / pixels).toFixed(1)} bytes a pixel, for the whole process`,
    checked: `equal at another tiling${outside ? ', and to the other program' : ''}`,
  };
  console.log(`\n${name}: ${problem.bands} × ${problem.type}, ${(pixels / 1e6).toFixed(1)} Mpx`);
  for (const [label, text] of Object.entries(lines)) console.log(`  ${label.padEnd(12)} ${text}`);
}

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}`);
const folder = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));
try {
  const reading = { bands: flags.bands?.split(',').map(Number), mirror: flags.mirror };
  for (const name of flags._.length > 0 ? flags._ : DEFAULT_IMAGES)
    await measure(benchImage(String(name), reading), folder);
} finally {
  rmSync(folder, { recursive: true });
}
