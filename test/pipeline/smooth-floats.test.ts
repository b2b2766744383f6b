// Where a component widens at every pixel, summaries grow with the image, which its header cannot tell.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { loadArray, saveArray } from '../support/arrays.js';
import { temporaryFolder, ultrashed } from '../support/cli.js';

const LENGTH = 3_000_000;
const folder = temporaryFolder();
const input = join(folder, 'squares.npy');
saveArray(
  input,
  new Float64Array(LENGTH).map((_, x) => x * x),
  [1, LENGTH],
);
const run = (memory) =>
  ultrashed(['run', input, '--out', join(folder, memory), '--format', 'npy', '--threads', 1, '--memory', memory]);

it('computes a row of squares when the memory is there', () => {
  expect(run('2G').status).toBe(0);
  const { data } = loadArray(join(folder, '2G/squares.npy/w2.npy'));
  expect(data.subarray(0, LENGTH - 1).every((range, x) => range === (x + 1) ** 2)).toBe(true);
});

it('refuses it with a figure when the memory is not', () => {
  expect(run('400M')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/squares\.npy: needs --memory [\d.]+[MG] or more/),
  });
});
