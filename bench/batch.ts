// `npx tsx bench/batch.ts [tiny] [large] [small] [rerun] [--photo FILE]... [-- FLAGS OF RUN]`: `ultrashed run` from files
// to files, start to exit. The small images are crops of the large ones, in the same format: JPEG, unless photos are given.
import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { parseArgs } from 'node:util';
import sharp from 'sharp';
import type { Report } from '#dist/src/batch/report.js';
import { builtFile } from '#dist/src/built.js';
import { formatBytes } from '#dist/src/pool/memory.js';
import { generate } from '../datasets/generate.js';
import { measureCommand } from './command.js';

const COUNTS = { tiny: 1, large: 12, small: 1000, rerun: 10_000 };
const SMALL_SIDE = 256;

const split = process.argv.includes('--') ? process.argv.indexOf('--') : process.argv.length;
const flags = process.argv.slice(split + 1);
const { values, positionals } = parseArgs({
  args: process.argv.slice(2, split),
  allowPositionals: true,
  options: { photo: { type: 'string', multiple: true } },
});
const root = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));

async function seededPhoto(): Promise<string> {
  const [width, height] = [4500, 3000];
  const planes = generate('textured', { width, height, bands: 3 });
  const pixels = Uint8Array.from(planes, (_, index) => planes[(index % 3) * width * height + Math.floor(index / 3)]);
  const path = join(root, 'photo.jpg');
  await sharp(pixels, { raw: { width, height, channels: 3 } })
    .jpeg({ quality: 90 })
    .toFile(path);
  return path;
}

async function fill(name: keyof typeof COUNTS, folder: string): Promise<void> {
  mkdirSync(folder);
  if (name === 'tiny' || name === 'rerun') {
    const tiny = readFileSync(builtFile('../datasets/soille-7x7.png'));
    for (let index = 0; index < COUNTS[name]; index++) writeFileSync(join(folder, `${index}.png`), tiny);
    return;
  }
  values.photo ??= [await seededPhoto()];
  for (const [first, photo] of values.photo.entries()) {
    const { data, info } = await sharp(photo).raw().toBuffer({ resolveWithObject: true });
    for (let index = first; index < COUNTS[name]; index += values.photo.length) {
      const path = join(folder, `${index}${extname(photo)}`);
      const [left, top] = [(index * 263) % (info.width - SMALL_SIDE), (index * 997) % (info.height - SMALL_SIDE)];
      if (name === 'large') copyFileSync(photo, path);
      else await sharp(data, { raw: info }).extract({ left, top, width: SMALL_SIDE, height: SMALL_SIDE }).toFile(path);
    }
  }
}

function timeRun(folder: string, count: number, status: string, ...more: string[]): Record<string, string | number> {
  const {
    seconds,
    cpuSeconds: cpu,
    peak,
  } = measureCommand(['run', folder, '--out', `${folder}-out`, '--quiet', ...more, ...flags]);
  const { images }: Report = JSON.parse(readFileSync(`${folder}-out/report.json`, 'utf8'));
  assert.equal(images.filter((image) => image.status === status).length, count);
  const megapixels = images.reduce((sum, { pixels = 0 }) => sum + pixels / 1e6, 0);
  const round = (value: number): number => Number(value.toPrecision(3));
  return {
    images: count,
    seconds: round(seconds),
    'CPU seconds': round(cpu),
    'cores busy': round(cpu / seconds),
    'Mpx/s': status === 'done' && megapixels > 1 ? round(megapixels / seconds) : '',
    'peak memory': formatBytes(peak),
  };
}

try {
  const table: Record<string, object> = {};
  for (const [name, count] of Object.entries(COUNTS) as [keyof typeof COUNTS, number][]) {
    if (positionals.length > 0 && !positionals.includes(name)) continue;
    const folder = join(root, name);
    await fill(name, folder);
    table[name] = timeRun(folder, count, 'done');
    if (name === 'rerun') table[name] = timeRun(folder, count, 'skipped');
    if (name === 'tiny') {
      const runs = Array.from({ length: 9 }, () => timeRun(folder, count, 'done', '--force'));
      table[name] = runs.sort((a, b) => Number(a.seconds) - Number(b.seconds))[4];
    }
  }
  console.table(table);
} finally {
  rmSync(root, { recursive: true });
}
