// Very small images take turns in a thread whenever one of them waits, and all use the same kernels.
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { generate } from '../../src/core/raster/generate.js';
import { temporaryFolder, ultrashed } from '../support/cli.js';
import { put, resultsIn } from './support.js';

const FORMATS = [['png'], ['jpeg'], ['webp'], ['tiff', { compression: 'lzw' }], ['tiff', { compression: 'jpeg' }]];

it('writes the same files for images in groups as for one at a time, and a bad one fails alone', async () => {
  const folder = temporaryFolder();
  const names = Array.from({ length: 30 }, (_, seed) => `${seed}.${FORMATS[seed % FORMATS.length][0]}`);
  for (const [seed, name] of names.entries()) {
    const raw = { width: 40 + 9 * seed, height: 300 - 7 * seed, channels: 1 + (seed % 4) };
    const pixels = generate('textured', { ...raw, bands: raw.channels, seed });
    const file = await sharp(pixels, { raw })
      .toFormat(...FORMATS[seed % FORMATS.length])
      .toBuffer();
    // Its header is whole, so the fault shows only in the thread.
    put(join(folder, 'in', name), name === '11.jpeg' ? file.subarray(0, file.length - 500) : file);
  }
  const filesOf = (out, ...flags) => {
    const emit = ['--emit', 'w1,w2,gradient,range,preview'];
    const { status, stderr } = ultrashed(['run', 'in', '--out', out, '--threads', 1, '--quiet', ...emit, ...flags], {
      cwd: folder,
    });
    expect(status).toBe(1);
    expect(stderr.match(/^failed: \S+/gm)).toEqual([`failed: ${join('in', '11.jpeg')}:`]);
    return resultsIn(join(folder, out));
  };
  const together = filesOf('together');
  const files = Object.values(together).flatMap(Object.keys);
  expect(files.filter((file) => file !== 'meta.json').length).toBeGreaterThanOrEqual(29 * 5);
  // This leaves room for one image.
  expect(filesOf('alone', '--memory', '208M')).toEqual(together);
});
