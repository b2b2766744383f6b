// `npm run bench -- batch [tiny] [large] [small] [rerun] [--photo FILE]... [--runs N] [-- FLAGS OF RUN]`: `ultrashed run`
// from files to files, start to exit. The folders take turns, and each gives its median run. The small images are crops
// of the large ones, in the same format: JPEG, unless photos are given.
import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { parseArgs } from 'node:util';
import sharp from 'sharp';
import type { Report } from '#dist/src/batch/report.js';
import { builtFile } from '#dist/src/runtime/built.js';
import { formatBytes } from '#dist/src/runtime/memory.js';
import { generate } from '../src/core/raster/generate.js';
import { measureCommand } from './command.js';

const COUNTS = { tiny: 1, large: 12, small: 1000, rerun: 10_000 };
const SMALL_SIDE = 256;

type Name = keyof typeof COUNTS;

const split = process.argv.includes('--') ? process.argv.indexOf('--') : process.argv.length;
const flags = process.argv.slice(split + 1);
const { values, positionals } = parseArgs({
  args: process.argv.slice(2, split),
  allowPositionals: true,
  options: { photo: { type: 'string', multiple: true }, runs: { type: 'string', default: '5' } },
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

async function fill(name: Name, folder: string): Promise<void> {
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

function timeRun(name: Name, status: 'done' | 'skipped'): Record<string, string | number> {
  const [folder, count] = [join(root, name), COUNTS[name]];
  if (status === 'done') rmSync(`${folder}-out`, { recursive: true, force: true });
  const {
    seconds,
    cpuSeconds: cpu,
    peak,
  } = measureCommand(['run', folder, '--out', `${folder}-out`, '--quiet', ...flags]);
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
  const names = (Object.keys(COUNTS) as Name[]).filter(
    (name) => positionals.length === 0 || positionals.includes(name),
  );
  for (const name of names) await fill(name, join(root, name));
  if (names.includes('rerun')) timeRun('rerun', 'done');
  const rounds = Array.from({ length: Number(values.runs) }, () =>
    names.map((name) => timeRun(name, name === 'rerun' ? 'skipped' : 'done')),
  );
  const table = names.map((name, index) => {
    const runs = rounds.map((round) => round[index]).sort((a, b) => Number(a.seconds) - Number(b.seconds));
    return [name, { ...runs[runs.length >> 1], spread: `${runs[0].seconds} to ${runs.at(-1)?.seconds} s` }];
  });
  console.table(Object.fromEntries(table));
} finally {
  rmSync(root, { recursive: true });
}
