// The watershed hierarchies of one band: as a library call from pixels in memory, and as a whole command, file to file.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Bench } from 'tinybench';
import yargs from 'yargs';
import { hideBin } from 'yargs/helpers';
import { pixelCount } from '../src/core/raster/box.js';
import { defaultConnectivity } from '../src/core/raster/grid.js';
import { bytesOf, type Levels, sampleTypeOf } from '../src/core/raster/samples.js';
import { openMap, openResult } from '../src/io/result/open.js';
import { npyHeader } from '../src/io/write/npy.js';
import { viewFrame } from '../src/pipeline/values/raster.js';
import { builtFile } from '../src/runtime/built.js';
import { measureCommand } from './command.js';
import { benchImage } from './images.js';
import { AGAINST_HELP, RawImage } from './outside.js';

const flags = yargs(hideBin(process.argv))
  .usage('npx tsx bench/hierarchies.ts [FILE | KIND:WxH[xD][:TYPE]]')
  .options({
    against: { type: 'string', describe: AGAINST_HELP },
    band: { type: 'number', default: 1, describe: 'The band of a file' },
    runs: { type: 'number', default: 3 },
  })
  .example('npx tsx bench/hierarchies.ts photo.jpg --band 2 --against ./reference', '')
  .strictOptions()
  .parseSync();

// The built code, since tsx wraps every closure to keep its name.
const library: typeof import('../src/api/graph.js') = await import(pathToFileURL(builtFile('src/api/graph.js')).href);

/** The median seconds of each step. */
async function measure(steps: (() => unknown)[]): Promise<number[]> {
  const bench = new Bench({ iterations: flags.runs, time: 0, warmup: false, throws: true });
  for (const [index, step] of steps.entries()) bench.add(String(index), step, { async: false });
  return (await bench.run()).map(({ result }) =>
    result.state === 'completed' ? result.latency.p50 / 1000 : Number.NaN,
  );
}

const { name, load } = benchImage(String(flags._[0] ?? 'textured:4500x3000:u8'), { bands: [flags.band] });
const { box, data } = await load();
const folder = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));
try {
  const [file, result] = [join(folder, 'image.npy'), join(folder, 'out/image.npy')];
  writeFileSync(
    file,
    Buffer.concat([npyHeader(sampleTypeOf(data), [1, 1, box.depth, box.height, box.width]), bytesOf(data)]),
  );
  const raw = new RawImage({ box, bands: 1, data }, defaultConnectivity(box), folder);
  console.log(`${name}: ${sampleTypeOf(data)}, ${(pixelCount(box) / 1e6).toFixed(1)} Mpx, median of ${flags.runs}`);

  for (const attribute of ['area', 'volume', 'dynamics'] as const) {
    let map: Levels = new Uint8Array();
    const [call, command] = await measure([
      () => {
        map = library.watershedHierarchy(box, library.naturalGradient(box, data), attribute);
      },
      () => measureCommand(['run', file, '--out', join(folder, 'out'), '--emit', attribute, '--force', '--quiet']),
    ]);
    const other =
      flags.against && Math.min(...Array.from({ length: flags.runs }, () => raw.time(flags.against as string)));
    measureCommand(['verify', result]);
    if (
      Buffer.compare(
        bytesOf((await viewFrame(await openMap(await openResult(result), attribute), 0)).data),
        bytesOf(map),
      ) !== 0
    )
      throw new Error(`the command and the library differ on ${attribute}`);
    const shown = (seconds: number): string =>
      `${seconds.toFixed(2)} s${other ? ` (${(seconds / other).toFixed(2)} of the other's best)` : ''}`;
    console.log(`  ${attribute.padEnd(9)} library ${shown(call)}, command ${shown(command)}`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
