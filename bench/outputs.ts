// The cost of tables, polygons and a least area, from start to exit.
//
//   npm run bench -- outputs filter [WxH | FILE] [MEMORY]    a threshold cut with a least area, in little memory and in much
//   npm run bench -- outputs scene [WxH | FILE] [MEMORY]     `segment` of four u16 bands, without and with a table and a GeoPackage, in turns

import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { createReadStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import type { RasterLayout } from '#dist/src/io/write/layout.js';
import { formatBytes, parseBytes } from '#dist/src/runtime/memory.js';
import { measureCommand, median } from './command.js';
import { writeScene } from './scene.js';

/** As for 100,000 regions in a Sentinel-2 scene. */
const REGION_PIXELS = 10_980 ** 2 / 100_000;
const TURNS = 7;

const [mode = 'filter', ...given] = process.argv.slice(2);
const [input = mode === 'scene' ? '10980x10980' : '9000x8000', memory = mode === 'scene' ? '1G' : '512M'] = given;
const [width, height] = input.split('x').map(Number);
const folder = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));

async function imagePath(samples: Pick<RasterLayout, 'type' | 'bands'>): Promise<string> {
  if (!height) return input;
  return writeScene(folder, { width, height, ...samples });
}

function timed(name: string, args: (string | number)[], limit: string): { seconds: number; cpuSeconds: number } {
  const { seconds, cpuSeconds, peak } = measureCommand([...args, '--memory', limit, '--quiet']);
  console.log(
    `${name}: ${seconds.toFixed(1)} s, ${cpuSeconds.toFixed(1)} s of CPU, peak RSS ${formatBytes(peak)} of ${limit}`,
  );
  if (!(peak <= parseBytes(limit))) process.exitCode = 1;
  return { seconds, cpuSeconds };
}

async function digestOf(path: string): Promise<string> {
  const hash = createHash('sha1');
  for await (const piece of createReadStream(path)) hash.update(piece);
  return hash.digest('hex');
}

async function filter(): Promise<void> {
  const image = await imagePath({ type: 'u8', bands: 3 });
  const digests: string[][] = [];
  for (const limit of [memory, '12G']) {
    const out = join(folder, 'out');
    const cut = ['--omega', 60, '--min-area', 400, '--outputs', 'labels,table,polygons'];
    timed('run with labels, table and polygons', ['run', image, '--out', out, ...cut], limit);
    const files = ['labels.tif', 'regions.csv', 'regions.geojson'].map((name) => join(out, basename(image), name));
    digests.push(await Promise.all(files.map(digestOf)));
    rmSync(out, { recursive: true });
  }
  assert.deepEqual(digests[0], digests[1]);
  console.log('the files are the same');
}

async function scene(): Promise<void> {
  const image = await imagePath({ type: 'u16', bands: 4 });
  const segment = (outputs: string): ReturnType<typeof timed> => {
    const out = join(folder, 'out');
    const cut = ['--size', REGION_PIXELS, '--outputs', outputs, ...(outputs === 'labels' ? [] : ['--vector', 'gpkg'])];
    const usage = timed(`segment with ${outputs}`, ['segment', image, '--out', out, ...cut], memory);
    rmSync(out, { recursive: true });
    return usage;
  };
  const turns = Array.from({ length: TURNS }, () => [segment('labels'), segment('labels,table,polygons')]);
  const [plain, full] = [0, 1].map((which) => median(turns.map((pair) => pair[which].seconds)).toFixed(1));
  const more = (key: 'seconds' | 'cpuSeconds'): string =>
    `${Math.round(100 * median(turns.map(([without, withThem]) => withThem[key] / without[key] - 1)))}%`;
  console.log(`medians: ${plain} s and ${full} s`);
  console.log(`the table and the GeoPackage add ${more('seconds')} to the time, and ${more('cpuSeconds')} to the CPU`);
}

try {
  await (mode === 'scene' ? scene() : filter());
} finally {
  rmSync(folder, { recursive: true });
}
