// `npm run bench -- smooth [--side 3000] [--memory 1G] [--against COMMAND]`: `run --emit w1,w2 --format npy` on an f32
// paraboloid, in turns with a textured image of its size. With no noise, nearly every pixel is an event in a summary.
import assert from 'node:assert/strict';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { wholeBox } from '../src/core/raster/box.js';
import { generate } from '../src/core/raster/generate.js';
import { bytesOf, type Samples } from '../src/core/raster/samples.js';
import { npyHeader } from '../src/io/write/npy.js';
import { formatBytes, parseBytes } from '../src/runtime/memory.js';
import { measureCommand, median } from './command.js';
import { RawImage } from './outside.js';

const { values: flags } = parseArgs({
  options: {
    side: { type: 'string', default: '3000' },
    runs: { type: 'string', default: '5' },
    threads: { type: 'string', default: '2' },
    memory: { type: 'string', default: '4G' },
    against: { type: 'string' },
  },
});
const side = Number(flags.side);
const shape = { width: side, height: side, depth: 1 };

/** Its centre lies between pixels and its axes differ, so that no symmetry makes its events coincide. */
function paraboloid(): Samples {
  const data = new Float32Array(side * side);
  for (let y = 0; y < side; y++)
    for (let x = 0; x < side; x++)
      data[y * side + x] = 1300 * (x / side - 0.4371) ** 2 + 1000 * (y / side - 0.5613) ** 2;
  return data;
}

const folder = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));
try {
  const images = { textured: generate('textured', { ...shape, type: 'f32' }), paraboloid: paraboloid() };
  for (const [name, data] of Object.entries(images)) {
    writeFileSync(join(folder, `${name}.npy`), npyHeader('f32', [side, side]));
    appendFileSync(join(folder, `${name}.npy`), bytesOf(data));
  }
  const out = join(folder, 'out');
  const options = ['--emit', 'w1,w2', '--format', 'npy', '--threads', flags.threads, '--memory', flags.memory];
  const raw = new RawImage({ box: wholeBox(shape), bands: 1, data: images.paraboloid }, 4, folder);
  const theirs: number[] = [];
  const rounds = Array.from({ length: Number(flags.runs) }, () => {
    if (flags.against) theirs.push(raw.time(flags.against));
    return Object.keys(images).map((name) => {
      rmSync(out, { recursive: true, force: true });
      return measureCommand(['run', join(folder, `${name}.npy`), '--out', out, '--quiet', ...options]);
    });
  });

  const [textured, smooth] = Object.keys(images).map((name, i) => {
    const seconds = median(rounds.map((round) => round[i].seconds));
    const cpu = median(rounds.map((round) => round[i].cpuSeconds));
    const peak = Math.max(...rounds.map((round) => round[i].peak));
    assert.ok(peak <= parseBytes(flags.memory), `${name} took ${formatBytes(peak)}`);
    console.log(`${name}: ${seconds.toFixed(2)} s, ${cpu.toFixed(2)} s of CPU, ${formatBytes(peak)}`);
    return seconds;
  });
  console.log(`the paraboloid takes ${(smooth / textured).toFixed(2)}× as long`);
  if (flags.against) {
    console.log(`against: ${median(theirs).toFixed(2)} s; we make ${(median(theirs) / smooth).toFixed(2)}× its speed`);
    for (const [i, map] of (raw.maps(flags.against) ?? []).entries())
      assert.ok(
        readFileSync(join(out, 'paraboloid.npy', `w${i + 1}.npy`))
          .subarray(-map.length)
          .equals(map),
        'the maps differ',
      );
  }
} finally {
  rmSync(folder, { recursive: true });
}
