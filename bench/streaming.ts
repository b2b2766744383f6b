// `npm run bench -- streaming [--memory 1G] [--alpha A] FILE...`: `run` and `cut` within a budget, and with all the
// memory there is. It checks the peak, and that both write the same bytes.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { createReadStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir, totalmem } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { pixelCount } from '../src/core/raster/box.js';
import { openResult } from '../src/io/result/open.js';
import { formatBytes, parseBytes } from '../src/runtime/memory.js';
import { measureCommand } from './command.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { memory: { type: 'string', default: '1G' }, alpha: { type: 'string', default: '2000' } },
});

async function digest(path: string): Promise<string> {
  const hash = createHash('sha1');
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 22 })) hash.update(chunk);
  return hash.digest('hex');
}

async function measure(file: string, memory: string): Promise<string[]> {
  const out = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));
  try {
    const folder = join(out, basename(file));
    const run = measureCommand(['run', file, '--out', out, '--memory', memory, '--quiet']);
    const limits = ['--alpha', values.alpha, '--omega', 8 * Number(values.alpha)];
    const cut = measureCommand(['cut', folder, ...limits, '--out', join(folder, 'labels.tif'), '--memory', memory]);
    const { image, execution } = (await openResult(folder)).meta;
    const figures = Object.entries({ run, cut }).map(([name, { seconds, peak }]) => {
      assert.ok(peak <= parseBytes(memory), `${name} took ${formatBytes(peak)}`);
      return `${name} ${(pixelCount(image) / seconds / 1e6).toFixed(1)} Mpx/s in ${formatBytes(peak)}`;
    });
    console.log(
      `${basename(file)}, --memory ${memory} (${execution.streamed ? 'streamed' : 'in memory'}): ${figures.join(', ')}`,
    );
    return await Promise.all(
      ['w1.tif', 'w2.tif', 'preview.png', 'labels.tif'].map((name) => digest(join(folder, name))),
    );
  } finally {
    rmSync(out, { recursive: true });
  }
}

for (const file of positionals)
  assert.deepEqual(await measure(file, values.memory), await measure(file, formatBytes(totalmem() * 0.75)));
